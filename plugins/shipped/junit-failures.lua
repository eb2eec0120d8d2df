-- Lists each failure and error in the test reports of JUnit, NUnit (2 and 3) and Visual Studio (.trx).

local function first_line(text) return text and text:match("%S[^\r\n]*") end

-- seconds reads a number, or a time such as 00:01:02.5.
local function seconds(text)
  local hours, minutes, rest = (text or ""):match("^(%d+):(%d+):([%d.]+)$")
  if hours then return tonumber(hours) * 3600 + tonumber(minutes) * 60 + tonumber(rest) end
  return tonumber(text or "")
end

local function junit(doc, emit)
  for _, fault in ipairs(doc:query("//testcase/(failure | error)")) do
    local case = fault:parent()
    local suite = case:parent()
    emit(suite:attr("name"), case:attr("classname"), case:attr("name"), fault.name, fault:attr("type"),
         fault:attr("message") or first_line(fault:text()), seconds(case:attr("time")), suite:attr("timestamp"), doc.file, fault.line)
  end
end

local function nunit(doc, emit)
  for _, case in ipairs(doc:query('//test-case[@result = ("Failed", "Failure", "Error")]')) do
    local is_error = case:attr("result") == "Error" or case:attr("label") == "Error"
    local message = first_line(case:value("failure/message"))
    emit(case:value("ancestor::test-suite[1]/@name"), case:attr("classname"), case:attr("name"), is_error and "error" or "failure",
         is_error and message and message:match("^([%w.]+) : ") or nil, message, seconds(case:attr("duration") or case:attr("time")),
         case:attr("start-time"), doc.file, case.line)
  end
end

local function trx(doc, emit)
  -- A test with rows of data fails through them, and they are listed in its place.
  local results = doc:query('//UnitTestResult[@outcome = ("Failed", "Error", "Timeout", "Aborted")][not(InnerResults/*[@outcome != "Passed"])]')
  local classes = {}
  for _, test in ipairs(#results > 0 and doc:query("//TestDefinitions/UnitTest[@id]") or {}) do
    classes[test:attr("id")] = test:value("TestMethod/@className")
  end
  for _, result in ipairs(results) do
    local class = classes[result:attr("testId") or ""]
    emit(doc:value("/TestRun/@name"), class and class:match("^[^,]*"), result:attr("testName"),
         result:attr("outcome") == "Failed" and "failure" or "error", nil, first_line(result:value("Output/ErrorInfo/Message")),
         seconds(result:attr("duration")), result:attr("startTime"), doc.file, result.line)
  end
end

xmledge.view("junit-failures", {
  columns = {"suite:text", "class:text", "test:text", "kind:text", "type:text", "message:text",
             "seconds:real", "started:text", "file:text", "line:integer"},
  rows = function(doc, emit)
    junit(doc, emit)
    nunit(doc, emit)
    trx(doc, emit)
  end,
})
