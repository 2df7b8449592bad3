---@type vim.lsp.Config
return {
  cmd = { "petri", "lsp" },
  filetypes = { "petri", "tina", "pnml", "lola", "apt" },
  root_markers = { "petri.toml", ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  -- Neovim would pull the findings once for each edit. Pushed, they stream in as the search finds them.
  before_init = function(params)
    params.capabilities.textDocument.diagnostic = nil
  end,
  handlers = {
    ["textDocument/inlayHint"] = function(...)
      return require("petri.hints").on_hints(...)
    end,
    ["workspace/codeLens/refresh"] = function(...)
      return require("petri.lenses").on_refresh(...)
    end,
  },
}
