--- The net as a picture, or in another format.
local server = require("petri.server")

local M = {}

M.KINDS = { "net", "reachability", "coverability", "coverability-tree", "run", "prefix" }

--- The extension of each format.
M.FORMATS = { petri = "petri", tina = "net", pnml = "pnml", lola = "lola", apt = "apt" }

--- One file for each buffer and kind, so that a viewer that reloads it shows the newest picture.
local folder = vim.fn.tempname()

--- Opens the picture of the marking in view, in the system's viewer.
---@param kind string
function M.picture(kind)
  local name = ("%s-%d-%s.svg"):format(vim.fn.expand("%:t:r"), vim.api.nvim_get_current_buf(), kind)
  server.execute("picture", { { kind = kind, to = "svg", theme = vim.o.background } }, function(picture)
    local path = vim.fs.joinpath(folder, name)
    vim.fn.mkdir(folder, "p")
    vim.fn.writefile(vim.split(picture.content, "\n"), path)
    local _, error = vim.ui.open(path)
    if error then
      server.warn(("the picture is in %s, but could not be opened: %s"):format(path, error))
    else
      vim.notify("Opening " .. path)
    end
  end)
end

--- `stem.extension`, or `stem-2.extension` and so on where a file or a buffer has that name.
---@param stem string
---@param extension string
---@return string
local function unused_name(stem, extension)
  local name, count = ("%s.%s"):format(stem, extension), 1
  while vim.uv.fs_stat(name) or vim.fn.bufexists(name) == 1 do
    count = count + 1
    name = ("%s-%d.%s"):format(stem, count, extension)
  end
  return name
end

--- Opens the net in another format, as a buffer that is not yet saved.
---@param format string
---@param force boolean convert even where the behaviour changes
function M.convert(format, force)
  local stem = vim.fn.expand("%:p:r")
  server.execute("convert", { format, force }, function(conversion)
    local name = unused_name(stem ~= "" and stem or "net", M.FORMATS[conversion.languageId])
    vim.cmd.split(vim.fn.fnameescape(name))
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(conversion.text, "\r?\n", { trimempty = true }))
    for _, warning in ipairs(conversion.warnings) do
      server.warn(warning)
    end
  end, function(error)
    local forcible = type(error.data) == "table" and error.data.forcible
    server.warn(error.message .. (forcible and ("\n:Petri! convert %s converts it anyway"):format(format) or ""))
  end)
end

return M
