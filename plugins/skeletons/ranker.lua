-- Ranks shallow hits above deep ones.
-- Try it: xmledge search --rank NAME some words
xmledge.ranker("NAME", function(hit)
  -- A higher number ranks first. hit.score is the built-in relevance.
  return hit.score / hit.node.depth
end)
