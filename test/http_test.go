package test

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

func awaitHTTP(ts *testscript.TestScript, negated bool, args []string) {
	expect(ts, !negated && (len(args) == 2 || len(args) == 3), "awaithttp REGEXP URL [BODY]")
	pattern := regexp.MustCompile("(?s)" + args[0])
	await(ts, func() bool {
		answer := fetch(ts, args[1], args[2:])
		ts.Logf("%s", answer)
		return pattern.MatchString(answer)
	})
}

// fetch returns the status code, a space and the body, or else the error.
func fetch(ts *testscript.TestScript, url string, body []string) string {
	method := http.MethodGet
	if len(body) > 0 {
		method = http.MethodPost
	}
	request, err := http.NewRequest(method, url, strings.NewReader(strings.Join(body, "")))
	ts.Check(err)
	request.Close = true
	request.Header.Set("Authorization", "Bearer "+ts.Getenv("XMLEDGE_TOKEN"))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%d %s", response.StatusCode, text)
}
