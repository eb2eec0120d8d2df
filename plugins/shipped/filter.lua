-- Finds the elements whose fields pass a test, as in: price > 10 and city = Seoul
--
--   filter = [NAME ":"] any        a name before a colon keeps only such elements
--   any    = all {"or" all}
--   all    = test {"and" test}
--   test   = "not" test | "(" any ")" | field [("=" | "!=" | "<" | "<=" | ">" | ">=" | "~") value]
--   field  = NAME {"/" NAME}       a child or an attribute; @NAME is only an attribute
--   value  = a number | words | "quoted text" | $variable
--
-- The filter becomes one XQuery. Its values go in as variables, never as query text.

local NAME = "[%a_\128-\255][%w_.\128-\255-]*"

local function tokenize(text)
  local tokens, at = {}, text:find("%S")
  while at do
    local token = {at = at}
    local operator = text:match("^[!<>=]=", at) or text:match("^[<>=~()]", at)
    local quote = text:match("^[\"']", at)
    local last
    if operator then
      token.symbol, last = operator == "==" and "=" or operator, at + #operator - 1
    elseif quote then
      last = text:find(quote, at + 1, true) or xmledge.reject("this text has no closing quote", at)
      token.quoted = text:sub(at + 1, last - 1)
    else
      last = select(2, text:find("^.[^%s<>=~()!]*", at))
      local word = text:sub(at, last)
      local lower = word:lower()
      if lower == "and" or lower == "or" or lower == "not" then token.symbol = lower else token.word = word end
    end
    token.source = text:sub(at, last)
    tokens[#tokens + 1], at = token, text:find("%S", last + 1)
  end
  tokens[#tokens + 1] = {at = #text + 1, symbol = "end"}
  return tokens
end

local Parser = {}
Parser.__index = Parser

function Parser:peek() return self.tokens[self.next] end

function Parser:take()
  self.next = self.next + 1
  return self.tokens[self.next - 1]
end

function Parser:accept(symbol)
  return self:peek().symbol == symbol and self:take()
end

function Parser:want(what)
  local token = self:peek()
  xmledge.reject("got " .. (token.source and '"' .. token.source .. '"' or "the end of the filter") .. ", want " .. what, token.at)
end

function Parser:list(operator, part)
  local parts = {part(self)}
  while self:accept(operator) do parts[#parts + 1] = part(self) end
  return table.concat(parts, " " .. operator .. " ")
end

function Parser:any() return self:list("or", self.all) end
function Parser:all() return self:list("and", self.test) end

function Parser:field()
  local steps = {}
  for step in ((self:peek().word or "") .. "/"):gmatch("(.-)/") do
    local at, name = step:match("^(@?)(" .. NAME .. ")$")
    if not name then self:want("the name of a field") end
    steps[#steps + 1] = at == "@" and "@*:" .. name or "(*:" .. name .. " | @*:" .. name .. ")"
  end
  self:take()
  if not self.fields[steps[1]] then
    self.fields[steps[1]], self.fields[#self.fields + 1] = true, steps[1]
  end
  return table.concat(steps, "/")
end

-- Returns the value as text, and as a number if it is written as one. Ordered is for < and >.
function Parser:value(ordered)
  local token, words = self:peek(), {}
  if token.quoted then return self:take().quoted end
  while self:peek().word do words[#words + 1] = self:take().word end
  if #words == 0 then self:want("a value") end
  local text = table.concat(words, " ")
  local name = text:match("^%$(" .. NAME .. ")$")
  if name then
    if self.given[name] == nil or type(self.given[name]) == "table" then
      xmledge.reject("$" .. name .. " needs one value: give it with --var " .. name .. "=VALUE", token.at)
    end
    text = tostring(self.given[name])
  end
  -- A code such as 007 or 1e5, or one too long for a number, is equal only to the same text.
  local digits = ordered and text:match("^(.-)[eE][-+]?%d+$") or text
  local is_quantity = digits:match("^[-+]?%d*%.?%d+$") and (ordered or not text:match("^0%d") and #text <= 16)
  return text, is_quantity and tonumber(text) or nil
end

function Parser:bind(value)
  self.count = self.count + 1
  self.variables["v" .. self.count] = value
  return "$v" .. self.count
end

local COMPARISONS = {["="] = true, ["!="] = true, ["<"] = true, ["<="] = true, [">"] = true, [">="] = true, ["~"] = true}

function Parser:test()
  if self:accept("not") then return "not(" .. self:test() .. ")" end
  if self:accept("(") then
    local inner = self:any()
    if not self:accept(")") then self:want('"and", "or" or ")"') end
    return "(" .. inner .. ")"
  end
  local field = self:field()
  if not COMPARISONS[self:peek().symbol or ""] then return field end
  local operator = self:take().symbol
  local text, number = self:value(operator:match("^[<>]"))
  if operator == "~" then
    return field .. "[contains(lower-case(normalize-space()), lower-case(" .. self:bind(text) .. "))]"
  elseif number then
    return field .. "[number() " .. operator .. " " .. self:bind(number) .. "]"
  end
  return field .. "[normalize-space() " .. operator .. " " .. self:bind(text) .. "]"
end

xmledge.language("filter", function(text, given)
  local prefix, record = text:match("^(%s*(" .. NAME .. ")%s*:)")
  if prefix then text = (" "):rep(#prefix) .. text:sub(#prefix + 1) end
  local parser = setmetatable({tokens = tokenize(text), next = 1, given = given, fields = {}, variables = {}, count = 0}, Parser)
  local test = parser:any()
  if not parser:accept("end") then parser:want('an operator, "and" or "or"') end
  -- Without a name, "not" would let in every element that has nothing to do with the fields.
  local records = record and "//*:" .. record or "//*[" .. table.concat(parser.fields, " or ") .. "]"
  return xmledge.query(records .. "[" .. test .. "]", parser.variables)
end)
