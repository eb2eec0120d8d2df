-- Ranks recent hits first: a score is halved at 30 days old, and a third at 60.
--
-- A hit's date is the nearest one on it or on an element around it, in an attribute
-- or an early child with one of the names below. Failing that, it is its file's time.

local HALF_AT = 30 * 24 * 60 * 60
local NAMES = {"updated", "modified", "published", "pubDate", "date", "timestamp", "time", "created", "IssueDate"}

local DATES = "(@*, *[position() <= 20])[local-name() = ('" .. table.concat(NAMES, "', '") .. "')][not(*)]"

local preference = {}
for i, name in ipairs(NAMES) do preference[name] = i end

local now = xmledge.now()

local function own_date(node)
  local best, best_date = math.huge, nil
  for _, field in ipairs(node:query(DATES)) do
    local date = preference[field.name] < best and xmledge.time(field)
    if date then best, best_date = preference[field.name], date end
  end
  return best_date
end

-- Hits that follow each other share most of their ancestors, so the last at each depth is remembered.
local last_node, last_date = {}, {}

local function date_of(node)
  if not node then return now end
  local depth = node.depth
  if last_node[depth] ~= node then
    last_date[depth] = node.type == "document" and (node.modified or now) or own_date(node) or date_of(node:parent())
    last_node[depth] = node
  end
  return last_date[depth]
end

xmledge.ranker("recency", function(hit)
  local age = math.max(now - date_of(hit.node), 0)
  return hit.score / (1 + age / HALF_AT)
end)
