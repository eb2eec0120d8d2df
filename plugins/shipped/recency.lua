-- Ranks recent hits first: a score is halved at 30 days old, and a third at 60.
--
-- A hit's date is the nearest one on it or on an element around it, in an attribute
-- or an early child with one of the names below. Failing that, it is its file's time.

local HALF_AT = 30 * 24 * 60 * 60
local NAMES = {"updated", "modified", "published", "pubDate", "date", "timestamp", "time", "created", "IssueDate"}

local DATES = [[
  let $fields := (@*, *[position() <= 20])[local-name() = $names]
  for $name in $names
  return $fields[local-name() = $name][not(*)]
]]

local now = xmledge.now()
local known, remembered = {}, 0 -- many hits share their ancestors

local function own_date(node)
  for _, field in ipairs(node:query(DATES, {names = NAMES})) do
    local date = xmledge.time(field)
    if date then return date end
  end
end

local function date_of(node)
  if node.type == "document" then return node.modified or now end
  local key = node.file and node.file .. " " .. node.label
  local date = known[key] or own_date(node) or (node:parent() and date_of(node:parent())) or now
  if key and not known[key] then
    if remembered == 10000 then known, remembered = {}, 0 end
    known[key], remembered = date, remembered + 1
  end
  return date
end

xmledge.ranker("recency", function(hit)
  local age = math.max(now - date_of(hit.node), 0)
  return hit.score / (1 + age / HALF_AT)
end)
