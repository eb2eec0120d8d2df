-- Lists each document's root element and counts its elements.
-- Try it: xmledge view add NAME --plugin NAME && xmledge view show NAME
xmledge.view("NAME", {
  columns = {"file", "root", "elements:integer"},
  -- This runs for each document. Each emit adds a row.
  rows = function(doc, emit)
    for _, root in ipairs(doc:children()) do
      emit(doc.file, root.name, doc:value("count(//*)"))
    end
  end,
})
