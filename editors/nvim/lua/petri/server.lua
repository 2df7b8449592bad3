--- Talks to the language server about the current buffer.
local M = {}

M.INSTALL = "Run `cargo xtask install --server` in petri's source folder, or name the binary: :help petri-server"

--- The server's binary as configured, unless the user starts the server from a function.
---@return string?
function M.binary()
  local command = vim.lsp.config.petri.cmd
  return type(command) == "table" and command[1] or nil
end

function M.warn_if_missing()
  local binary = M.binary()
  if binary and vim.fn.executable(binary) == 0 and vim.lsp.is_enabled("petri") then
    vim.notify_once(("petri: cannot find `%s`. %s"):format(binary, M.INSTALL), vim.log.levels.WARN)
  end
end

--- The client attached to the current buffer.
---@return vim.lsp.Client?
function M.client()
  return vim.lsp.get_clients({ name = "petri", bufnr = 0 })[1]
end

---@param message string
function M.warn(message)
  vim.notify("petri: " .. message, vim.log.levels.WARN)
end

---@param command string
---@param arguments any[]
---@return lsp.ExecuteCommandParams
local function on_current_buffer(command, arguments)
  return { command = "petri." .. command, arguments = { vim.uri_from_bufnr(0), unpack(arguments) } }
end

--- Before a request, Neovim sends the pending changes of its buffer. It finds none under the number 0.
---@return integer
local function current_buffer()
  return vim.api.nvim_get_current_buf()
end

--- Runs one of the server's commands. A refusal is shown, unless `on_error` takes it.
---@param command string without `petri.`
---@param arguments any[] those after the document
---@param on_result? fun(result: any)
---@param on_error? fun(error: lsp.ResponseError)
function M.execute(command, arguments, on_result, on_error)
  local client = M.client()
  if not client then
    return M.warn("no server is attached to this buffer; see :checkhealth petri")
  end
  client:request("workspace/executeCommand", on_current_buffer(command, arguments), function(error, result)
    if error and on_error then
      on_error(error)
    elseif error then
      M.warn(error.message)
    elseif on_result then
      on_result(result)
    end
  end, current_buffer())
end

--- Runs a command and waits briefly for its result.
---@param command string without `petri.`
---@return any?
function M.ask(command)
  local client = M.client()
  local params = on_current_buffer(command, {})
  local response = client and client:request_sync("workspace/executeCommand", params, 2000, current_buffer())
  return response and response.result
end

---@param uri string
function M.file_changed(uri)
  local changes = { { uri = uri, type = vim.lsp.protocol.FileChangeType.Changed } }
  for _, client in ipairs(vim.lsp.get_clients({ name = "petri" })) do
    client:notify("workspace/didChangeWatchedFiles", { changes = changes })
  end
end

function M.restart()
  local filetypes = vim.lsp.config.petri.filetypes or {}
  for _, client in ipairs(vim.lsp.get_clients({ name = "petri" })) do
    client:stop(true)
  end
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = "petri" }) == 0
  end)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.list_contains(filetypes, vim.bo[buffer].filetype) then
      local config = vim.deepcopy(vim.lsp.config.petri)
      config.root_dir = vim.fs.root(buffer, config.root_markers)
      vim.lsp.start(config, { bufnr = buffer })
    end
  end
end

return M
