--- Indents `.petri` as the formatter does: by one level inside a module, and by one where a statement goes on.
local M = {}

local STATEMENTS = { "net", "const", "color", "place", "transition", "assert", "final", "module", "instance", "use" }

--- A line without its comment and its outer blanks, and with each quoted name emptied.
---@param number integer
---@return string
local function code_of(number)
  return vim.trim((vim.fn.getline(number):gsub("\\.", ""):gsub('"[^"]*"', '""'):gsub("#.*", "")))
end

--- The nearest line above that has code, or 0.
---@param number integer
---@return integer
local function code_above(number)
  repeat
    number = number - 1
  until number == 0 or code_of(number) ~= ""
  return number
end

--- Whether the line above stops in the middle of a statement.
---@param number integer
---@return boolean
local function is_awaited(number)
  local above = code_of(code_above(number))
  return above:find("[-+*,:=<>(%[]$") ~= nil or vim.list_contains({ "and", "or", "when", "where" }, above:match("[%w_]+$"))
end

---@param number integer
---@return boolean
local function starts_statement(number)
  return vim.list_contains(STATEMENTS, code_of(number):match("^[%w_]+")) and not is_awaited(number)
end

--- The first line of the last statement above, passing over the insides of closed braces.
---@param number integer
---@return integer line 0 if there is none
---@return boolean is_open whether the statement has a brace that is still open
local function statement_above(number)
  local unmatched = 0
  repeat
    number = code_above(number)
    local code = code_of(number)
    unmatched = unmatched + select(2, code:gsub("}", "")) - select(2, code:gsub("{", ""))
  until number == 0 or unmatched <= 0 and starts_statement(number)
  return number, unmatched < 0
end

--- The value of 'indentexpr'.
---@param number integer
---@return integer
function M.of_line(number)
  local statement, is_open = statement_above(number)
  if statement == 0 then
    return 0
  end
  local code, indent, level = code_of(number), vim.fn.indent(statement), vim.fn.shiftwidth()
  if vim.startswith(code, "}") then
    return is_open and indent or math.max(indent - level, 0)
  end
  local goes_on = is_awaited(number) or code ~= "" and not starts_statement(number)
  return (is_open or goes_on) and indent + level or indent
end

return M
