--- Keeps code lenses fresh, which Neovim 0.11 leaves to its user.
local options = require("petri.options")

local M = {}

--- `vim.lsp.codelens.refresh` drops a call while another is under way, and the game's lenses would go stale.
---@param client vim.lsp.Client
---@param buffer integer
local function refresh(client, buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(error, lenses, context)
    if not error and vim.api.nvim_buf_is_loaded(buffer) then
      vim.lsp.codelens.on_codelens(nil, lenses or {}, context)
    end
  end, buffer)
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  if not options.is_on("code_lens") then
    return
  elseif vim.lsp.codelens.enable then
    return vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  refresh(client, buffer)
  vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
    buffer = buffer,
    callback = function()
      if not vim.lsp.buf_is_attached(buffer, client.id) then
        return true
      end
      refresh(client, buffer)
    end,
  })
end

---@type lsp.Handler
function M.on_refresh(error, result, context)
  if vim.lsp.codelens.enable then
    return vim.lsp.handlers[context.method](error, result, context)
  end
  local client = vim.lsp.get_client_by_id(context.client_id)
  if client and options.is_on("code_lens") then
    for buffer in pairs(client.attached_buffers) do
      refresh(client, buffer)
    end
  end
  return vim.NIL
end

return M
