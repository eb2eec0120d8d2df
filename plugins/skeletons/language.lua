-- Finds the elements that have an attribute, written name=value.
-- Try it: xmledge query --lang NAME id=1041
xmledge.language("NAME", function(text)
  local name, value = text:match("^%s*(.-)%s*=%s*(.-)%s*$")
  if not name then
    xmledge.reject("want name=value", 1)
  end
  -- Pass what the user typed as variables, so that it cannot change the query.
  return xmledge.query("//*[@*[local-name() = $name] = $value]", {name = name, value = value})
end)
