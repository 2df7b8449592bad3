if vim.g.loaded_petri then
  return
end
vim.g.loaded_petri = true

if vim.fn.has("nvim-0.11.2") == 0 then
  vim.notify_once("petri needs Neovim 0.11.2 or later", vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command("Petri", function(call)
  require("petri.commands").run(call.fargs, call.bang)
end, {
  desc = "Play the token game, draw or convert the net (:help :Petri)",
  nargs = "*",
  bang = true,
  complete = function(lead, line, column)
    return require("petri.commands").complete(lead, line:sub(1, column))
  end,
})

local group = vim.api.nvim_create_augroup("petri", {})

vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "petri" then
      require("petri.buffer").attach(client, event.buf)
    end
  end,
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = vim.lsp.config.petri.filetypes,
  callback = function()
    require("petri.server").warn_if_missing()
  end,
})

-- Neovim watches no files for a server on Linux.
vim.api.nvim_create_autocmd("BufWritePost", {
  group = group,
  pattern = "petri.toml",
  callback = function(event)
    require("petri.server").file_changed(vim.uri_from_bufnr(event.buf))
  end,
})

if require("petri.options").is_on("enable") then
  vim.lsp.enable("petri")
end
