--- The plugin's own switches, in `vim.g.petri`. The server's settings go through `vim.lsp.config`.
local M = {}

--- Each switch is on unless the user has turned it off.
---@param name "enable"|"code_lens"|"inlay_hints"
---@return boolean
function M.is_on(name)
  local value = (vim.g.petri or {})[name]
  return value ~= false and value ~= 0
end

return M
