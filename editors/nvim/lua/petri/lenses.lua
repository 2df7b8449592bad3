--- Keeps code lenses fresh, which Neovim 0.11 leaves to its user, and 0.12 stops doing after an edit.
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

--- Neovim 0.12 ignores a server's refresh while its own timer is set, and leaves that timer set once it has run. No
--- public function clears it, so this does nothing where Neovim's private parts have changed.
---@param buffer integer
local function clear_timer(buffer)
  local provider = vim.tbl_get(vim.lsp, "_capability", "all", "codelens", "active", buffer)
  if provider and provider.reset_timer then
    provider:reset_timer()
  end
end

---@type lsp.Handler
function M.on_refresh(error, result, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  local buffers = client and client.attached_buffers or {}
  if vim.lsp.codelens.enable then
    for buffer in pairs(buffers) do
      clear_timer(buffer)
    end
    return vim.lsp.handlers[context.method](error, result, context)
  end
  if client and options.is_on("code_lens") then
    for buffer in pairs(buffers) do
      refresh(client, buffer)
    end
  end
  return vim.NIL
end

return M
