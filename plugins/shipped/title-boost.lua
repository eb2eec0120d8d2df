-- Ranks first the hits that are titles, or whose own title has the words.
--
-- A hit in a title counts three times. Any other counts up to twice, by the share of
-- the terms that are in a title among its attributes or its first children.

local NAMES = {"title", "name", "heading", "headline", "head", "subject", "h1", "h2", "h3"}

local is_title = {}
for _, name in ipairs(NAMES) do is_title[name] = true end

local function in_title(node)
  for _ = 1, 3 do -- a title may hold inline markup
    if not node or not node.name then return false end
    if is_title[node.name:lower()] then return true end
    node = node:parent()
  end
  return false
end

local TITLE = "(@*, *[position() <= 10])[lower-case(local-name()) = ('" .. table.concat(NAMES, "', '") .. "')][1]"

xmledge.ranker("title-boost", function(hit)
  if in_title(hit.node) then return 3 * hit.score end
  local title = hit.node:value(TITLE)
  if not title then return hit.score end
  local terms, found = hit.terms, 0
  title = title:lower()
  for _, term in ipairs(terms) do
    local words = term.term:lower():gsub('["*~]', "")
    if term.frequency > 0 and title:find(words, 1, true) then found = found + 1 end
  end
  return hit.score * (1 + found / math.max(#terms, 1))
end)
