<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="tide gauge firmware">
  <testsuite name="sensor" tests="3" failures="1" timestamp="2025-04-28T14:02:11">
    <testcase classname="sensor" name="reads still water" time="0.21"/>
    <testcase classname="sensor" name="smooths out waves" time="1.87"/>
    <testcase classname="sensor" name="survives a spring tide" time="0.34">
      <failure message="level overflowed at 6.55 m"><![CDATA[want level < 8.00, got -0.01]]></failure>
    </testcase>
  </testsuite>
  <testsuite name="radio" tests="2" failures="0" timestamp="2025-04-28T14:02:14">
    <testcase classname="radio" name="resends after a lost packet" time="3.05"/>
    <testcase classname="radio" name="sleeps between readings" time="0.12"/>
  </testsuite>
</testsuites>
