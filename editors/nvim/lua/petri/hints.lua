--- Keeps inlay hints fresh. Neovim 0.11 draws them once for each version of the text, but ours also change as the
--- search and the game go on.
local M = {}

--- The last answer for each buffer.
---@type table<integer, { version: integer?, hints: lsp.InlayHint[]? }>
local last = {}

---@type lsp.Handler
function M.on_hints(error, hints, context)
  local buffer = assert(context.bufnr)
  if not error and vim.api.nvim_buf_is_loaded(buffer) and vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
    local before = last[buffer]
    last[buffer] = { version = context.version, hints = vim.deepcopy(hints) }
    if before and before.version == context.version and not vim.deep_equal(before.hints, hints) then
      -- Enabling them again makes Neovim forget what it has drawn.
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end
  return vim.lsp.handlers[context.method](error, hints, context)
end

return M
