--- Turns on what Neovim leaves off for a new server.
local M = {}

local FILETYPES = vim.lsp.config.petri.filetypes or {}

local function define_highlights()
  vim.api.nvim_set_hl(0, "PetriMarked", { default = true, bold = true })
  vim.api.nvim_set_hl(0, "PetriEnabled", { default = true, link = "DiagnosticOk" })
  vim.api.nvim_set_hl(0, "PetriDead", { default = true, link = "DiagnosticUnnecessary" })
  for _, filetype in ipairs(FILETYPES) do
    for modifier, group in pairs({ marked = "PetriMarked", enabled = "PetriEnabled", dead = "PetriDead" }) do
      vim.api.nvim_set_hl(0, ("@lsp.mod.%s.%s"):format(modifier, filetype), { default = true, link = group })
    end
  end
end

define_highlights()
vim.api.nvim_create_autocmd("ColorScheme", { group = "petri", callback = define_highlights })

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  require("petri.lenses").attach(client, buffer)
  if require("petri.options").is_on("inlay_hints") then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

return M
