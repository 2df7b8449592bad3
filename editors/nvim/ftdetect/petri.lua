local extension = {
  petri = "petri",
  net = "tina",
  pnml = "pnml",
  tapn = "pnml",
  lola = "lola",
  llnet = "lola",
  apt = "apt",
  apn = "apt",
}
for name, filetype in pairs(vim.deepcopy(extension)) do
  extension[name:upper()] = filetype
end

--- PIPE and TAPAAL save PNML as `.xml`.
---@param _ string
---@param buffer integer?
---@return string?
local function pnml_in_xml(_, buffer)
  if buffer and table.concat(vim.api.nvim_buf_get_lines(buffer, 0, 30, false), "\n"):find("<pnml[%s>]") then
    return "pnml"
  end
end

vim.filetype.add({ extension = extension, pattern = { [".*%.xml"] = pnml_in_xml } })
