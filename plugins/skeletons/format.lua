-- Numbers the results, one on a line.
-- Try it: xmledge query --format NAME '//*[not(*)]' --limit 5
xmledge.format("NAME", {
  -- Each function returns a line, or nil for none. There may be a header too.
  item = function(item, number)
    return number .. ". " .. item:text():gsub("%s+", " ")
  end,
  footer = function(count)
    return count .. " in all"
  end,
})
