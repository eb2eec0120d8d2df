<testsuite name="pumps"><testcase name="primes"><failure message="dry"/></testcase></testsuite>
