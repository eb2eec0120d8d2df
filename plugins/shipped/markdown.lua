-- Writes Markdown: rows as a table, hits and values as a list, elements as code.

-- The data's own characters must not become markup, links or HTML.
local function escape(text)
  return (text:gsub("[%s%c]+", " "):gsub("[\\`*_~%[%]<>|&]", "\\%0"))
end

-- Nor may they begin a heading or another list.
local function bullet(text)
  return "- " .. text:gsub("^ ", ""):gsub("^[#+=-]", "\\%0"):gsub("^(%d+)([.)] )", "%1\\%2")
end

local function table_line(cells)
  return "| " .. table.concat(cells, " | ") .. " |"
end

local is_number = {["xs:integer"] = true, ["xs:decimal"] = true, ["xs:double"] = true, ["xs:float"] = true}

local function row(item, begins)
  local names, rules, cells = {}, {}, {}
  for i, name in ipairs(item.columns) do
    local value = item:get(name)
    names[i], rules[i] = escape(name), value and is_number[value.type] and "--:" or "---"
    cells[i] = value and escape(value:text()) or ""
  end
  local heading = begins and table_line(names) .. "\n" .. table_line(rules) .. "\n" or ""
  return heading .. table_line(cells)
end

local function hit(item)
  local snippet, parts, done = item.snippet, {}, 0
  for _, mark in ipairs(item.marks) do
    if mark[1] > done then
      parts[#parts + 1] = escape(snippet:sub(done + 1, mark[1] - 1)) .. "**" .. escape(snippet:sub(mark[1], mark[2])) .. "**"
      done = mark[2]
    end
  end
  local place = item.file and escape(item.file) .. ":" .. item.line .. ": " or ""
  return bullet(place .. table.concat(parts) .. escape(snippet:sub(done + 1)))
end

local function code(item)
  local xml, fence = item:xml(), "```"
  for run in xml:gmatch("````*") do
    if #run >= #fence then fence = run .. "`" end
  end
  return fence .. "xml\n" .. xml .. "\n" .. fence
end

local last -- the kind of block that the item before was in

xmledge.format("markdown", function(item)
  local block, text = "list"
  if item.type == "row" then
    block = "table " .. table.concat(item.columns, "|")
    text = row(item, block ~= last)
  elseif item.snippet then
    text = hit(item)
  elseif item.type == "element" or item.type == "document" then
    block, text = "code", code(item)
  else
    text = bullet(escape(item:text()))
  end
  local gap = last and (block ~= last or block == "code") and "\n" or ""
  last = block
  return gap .. text
end)
