-- Counts the words of a text or a node.
-- Try it: xmledge query 'lua:NAME("one two three")'
xmledge.func("NAME", function(text)
  -- An empty sequence arrives as nil, and a longer one as a list.
  local _, count = (text or ""):gsub("%S+", "")
  return count
end)
