package web

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// description is openapi.json with its objects closed, so that a field which it lacks fails a test.
var description = sync.OnceValue(func() object {
	text, _ := embedded.ReadFile("openapi.json")
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		panic(err)
	}
	closeObjects(value)
	return value.(object)
})

func closeObjects(value any) {
	switch value := value.(type) {
	case object:
		if value["properties"] != nil {
			value["additionalProperties"] = false
		}
		for _, member := range value {
			closeObjects(member)
		}
	case []any:
		for _, member := range value {
			closeObjects(member)
		}
	}
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// describedPath returns the key in the description that a request's path matches.
func describedPath(path string) string {
	for key := range description()["paths"].(object) {
		if regexp.MustCompile("^" + pathParameter.ReplaceAllString(key, "[^/]+") + "$").MatchString(path) {
			return key
		}
	}
	return ""
}

func (r reply) checkDescribed() {
	r.t.Helper()
	media, path := r.Header.Get("Content-Type"), describedPath(r.Request.URL.Path)
	pointer, texts := "/components/schemas/Problem", []string{r.text}
	if r.StatusCode < http.StatusBadRequest {
		if path == "" || media != "application/json" && media != jsonLines || r.text == "" || r.text[0] == '[' {
			return
		}
		escape := strings.NewReplacer("/", "~1").Replace
		pointer = fmt.Sprintf("/paths/%s/%s/responses/%d/content/%s/schema", escape(path), strings.ToLower(r.Request.Method), r.StatusCode, escape(media))
	}
	if media == jsonLines {
		texts = slices.Collect(strings.Lines(r.text))
	}
	compiler := jsonschema.NewCompiler()
	check(r.t, compiler.AddResource("openapi.json", description()))
	schema, err := compiler.Compile("openapi.json#" + pointer)
	check(r.t, err)
	for _, text := range texts {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		check(r.t, err)
		if err := schema.Validate(value); err != nil {
			r.t.Errorf("%s is not as described: %v", r.Request.URL.Path, err)
		}
	}
}

func TestDescriptionHasTheRoutes(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/api.md")
	check(t, err)
	var served, described []string
	for _, r := range new(Server).routes() {
		served = append(served, fmt.Sprint(r.pattern, " public=", r.traits&public != 0))
		if !bytes.Contains(manual, []byte("`"+r.pattern+"`")) {
			t.Errorf("docs/api.md lacks %s", r.pattern)
		}
	}
	for path, methods := range description()["paths"].(object) {
		for method, operation := range methods.(object) {
			described = append(described, fmt.Sprint(strings.ToUpper(method), " ", path, " public=", operation.(object)["security"] != nil))
		}
	}
	slices.Sort(served)
	slices.Sort(described)
	if !slices.Equal(served, described) {
		t.Errorf("served:\n%s\ndescribed:\n%s", strings.Join(served, "\n"), strings.Join(described, "\n"))
	}
}
