-- Neovim's plugin managers take the root of a repository as the plugin. This hands over to editors/nvim.
local root = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h")
local plugin = root .. "/editors/nvim"

vim.opt.runtimepath:append(plugin)
dofile(plugin .. "/ftdetect/petri.lua")
dofile(plugin .. "/plugin/petri.lua")
