---@type vim.lsp.Config
return {
  cmd = { "petri", "lsp" },
  filetypes = { "petri", "tina", "pnml", "lola", "apt" },
  root_markers = { "petri.toml", ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ["workspace/codeLens/refresh"] = function(...)
      return require("petri.lenses").on_refresh(...)
    end,
  },
}
