--- `:checkhealth petri`.
local M = {}

local function check_binary()
  local server = require("petri.server")
  local binary = server.binary()
  if not binary then
    return vim.health.info("A function of yours starts the server")
  elseif vim.fn.executable(binary) == 0 then
    return vim.health.error(("Cannot find `%s`"):format(binary), server.INSTALL)
  end
  local result = vim.system({ binary, "--version" }, { text = true }):wait(10000)
  local version = result.code == 0 and (result.stdout or ""):match("^petri [^\n]+")
  if version then
    vim.health.ok(("%s, at %s"):format(version, vim.fn.exepath(binary)))
  else
    vim.health.error(("`%s --version` does not answer as petri does"):format(binary), server.INSTALL)
  end
end

local function check_clients()
  if not vim.lsp.is_enabled("petri") then
    vim.health.warn("The server is not enabled", 'Call `vim.lsp.enable("petri")`')
  end
  local clients = vim.lsp.get_clients({ name = "petri" })
  for _, client in ipairs(clients) do
    local buffers = vim.tbl_count(client.attached_buffers)
    vim.health.ok(("A server runs in %s; attached buffers: %d"):format(client.root_dir or "no folder", buffers))
  end
  if #clients == 0 then
    vim.health.info("No server runs. One starts when a net is opened; its log is " .. vim.lsp.log.get_filename())
  end
end

function M.check()
  vim.health.start("petri")
  if vim.fn.has("nvim-0.11.2") == 0 then
    return vim.health.error("petri needs Neovim 0.11.2 or later")
  end
  check_binary()
  check_clients()
end

return M
