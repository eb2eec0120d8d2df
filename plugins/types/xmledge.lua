---@meta
-- The types of xmledge's plugin API, for the Lua language server. It is never run.

---@alias xmledge.Value string|number|boolean|xmledge.Node
---@alias xmledge.Item xmledge.Value|xmledge.Hit|xmledge.Row
---@alias xmledge.Variables table<string, xmledge.Value|xmledge.Value[]>

---A handle on a node. It stands for its text wherever a string or a number is wanted, but for <, > and table keys.
---@class xmledge.Node: stringlib
---@field type "document"|"element"|"attribute"|"text"|"comment"|"processing-instruction"
---@field name string? The local name.
---@field prefix string?
---@field namespace string?
---@field depth integer 0 for a document, 1 for its root element.
---@field file string? A constructed node has no file, line, label, path or modified.
---@field line integer?
---@field label string?
---@field path string?
---@field modified number? When the file last changed, in seconds since 1970.
local Node = {}

---@return string text The string value.
function Node:text() end

---@return string xml The node, serialised to stand alone.
function Node:xml() end

---@param name string A local name, or prefix:name.
---@return string?
function Node:attr(name) end

---@return table<string, string>
function Node:attributes() end

---@return xmledge.Node?
function Node:parent() end

---@param name string? Only the children of this local name, or prefix:name.
---@return xmledge.Node[] elements
function Node:children(name) end

---Runs a query with this node as its context.
---@param text string
---@param variables xmledge.Variables?
---@param options xmledge.Options?
---@return xmledge.Item[]
function Node:query(text, variables, options) end

---Is query, but returns only the first item, and a node as its text.
---@param text string
---@param variables xmledge.Variables?
---@param options xmledge.Options?
---@return string|number|boolean|nil
function Node:value(text, variables, options) end

---An element that a search found. It also answers as its node does.
---@class xmledge.Hit: xmledge.Node
---@field node xmledge.Node
---@field score number In a ranker, the built-in relevance.
---@field terms xmledge.Term[] Only in a ranker.
---@field snippet string Not in a ranker.
---@field marks integer[][] The first and last byte of each matched word in the snippet.
---@field fields table<string, string[]> A fragment's aliases and their values.

---@class xmledge.Term
---@field term string
---@field frequency integer How often it occurs in the hit.
---@field document_frequency integer How many documents hold it.
---@field positions integer[] Counted in words from the hit's start, from 1.

---A row of a view, of SQL or of a regular path query. row.name is row:get("name").
---@class xmledge.Row
---@field type "row"
---@field columns string[]
---@field [string] any
local Row = {}

---@param name string
---@return xmledge.Value|xmledge.Atom|nil
function Row:get(name) end

---@return string text The values, with tabs between them.
function Row:text() end

---A value on its way to a format, with its exact text.
---@class xmledge.Atom: stringlib
---@field type string Such as "xs:integer".
local Atom = {}

---@return string
function Atom:text() end

---@class xmledge.Options
---@field lang string? "xquery", "keyword", "regpath" or a plugin's.
---@field limit integer? 0, the default, is all.
---@field rank string?
---@field any boolean?
---@field unit string?
---@field stem string?
---@field within xmledge.Node|xmledge.Node[]|nil Confines a search to these nodes.

---@alias xmledge.Score fun(hit: xmledge.Hit): number
---@alias xmledge.Line fun(item: xmledge.Node|xmledge.Hit|xmledge.Row|xmledge.Atom, number: integer): string?
---@alias xmledge.Call fun(...: any): xmledge.Value|xmledge.Value[]|nil
---@alias xmledge.Answer fun(text: string, variables: xmledge.Variables): any

xmledge = {}

---Registers --rank NAME. With best, it ranks only that many of the most relevant hits.
---@param name string
---@param ranker xmledge.Score|{score: xmledge.Score, best: integer?}
function xmledge.ranker(name, ranker) end

---Registers view add --plugin NAME. A column's name may end in :text, :integer, :real or :boolean.
---@param name string
---@param view {columns: string[], rows: fun(doc: xmledge.Node, emit: fun(...: xmledge.Value|nil))}
function xmledge.view(name, view) end

---Registers --format NAME. Each function returns a line, or nil for none.
---@param name string
---@param format xmledge.Line|{item: xmledge.Line, header: (fun(): string?)?, footer: (fun(count: integer): string?)?}
function xmledge.format(name, format) end

---Registers lua:NAME() in XQuery. With lists, every argument arrives as a list.
---@param name string
---@param func xmledge.Call|{call: xmledge.Call, lists: boolean?}
function xmledge.func(name, func) end

---Registers --lang NAME. It returns an item or a list of them; a table with keys is a row.
---@param name string
---@param language xmledge.Answer|{query: xmledge.Answer}
function xmledge.language(name, language) end

---Runs a query on all documents.
---@param text string
---@param variables xmledge.Variables?
---@param options xmledge.Options?
---@return xmledge.Item[]
function xmledge.query(text, variables, options) end

---@param words string
---@param options xmledge.Options?
---@return xmledge.Hit[]
function xmledge.search(words, options) end

---Ends a language's query with an error in what the user typed.
---@param message string
---@param position integer? The byte to put the caret under, from 1.
function xmledge.reject(message, position) end

---Writes a line to standard error, or to the daemon's log.
---@param ... any
function xmledge.log(...) end

---@return number seconds Since 1970.
function xmledge.now() end

---Reads a date of XML Schema, Atom or RSS. One with no zone is in UTC.
---@param text string|xmledge.Node|nil
---@return number? seconds Since 1970; nil if it is not a date.
function xmledge.time(text) end
