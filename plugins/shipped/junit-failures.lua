-- Lists each failure and error in JUnit test reports.
xmledge.view("junit-failures", {
  columns = {"suite:text", "class:text", "test:text", "kind:text", "type:text", "message:text",
             "seconds:real", "started:text", "file:text", "line:integer"},
  rows = function(doc, emit)
    for _, fault in ipairs(doc:query("//testcase/(failure | error)")) do
      local case = fault:parent()
      local suite = case:parent()
      local message = fault:attr("message") or fault:text():match("%S[^\r\n]*")
      emit(suite:attr("name"), case:attr("classname"), case:attr("name"), fault.name, fault:attr("type"), message,
           tonumber(case:attr("time") or ""), suite:attr("timestamp"), doc.file, fault.line)
    end
  end,
})
