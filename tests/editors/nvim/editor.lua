--- A Neovim in a process of its own, with the repository installed as a package. Tests type into it.
local Editor = {}
Editor.__index = Editor

local ROOT = vim.fn.getcwd()
local PATIENCE_MS = tonumber(vim.env.PATIENCE_MS) or 60000

--- Stands in for the user at messages, lists and the picture viewer.
local INIT = [[
  _G.messages, _G.opened = {}, {}
  vim.notify = function(message) table.insert(messages, message) end
  vim.ui.open = function(path) table.insert(opened, path) end
  vim.ui.select = function(items, options, choose)
    local labels = vim.tbl_map(options.format_item or tostring, items)
    _G.list = { labels = labels, choose = function(index) choose(items[index], index) end }
  end
]]

function Editor.start(options)
  local home = vim.fn.tempname()
  vim.fn.mkdir(home .. "/data/nvim/site/pack/tests/start", "p")
  vim.fn.mkdir(home .. "/nets")
  assert(vim.uv.fs_symlink(ROOT, home .. "/data/nvim/site/pack/tests/start/petri"))
  for name in vim.fs.dir("tests/editors/nets") do
    assert(vim.uv.fs_copyfile("tests/editors/nets/" .. name, home .. "/nets/" .. name))
  end
  vim.fn.writefile(vim.split(INIT .. (options.init or ""), "\n"), home .. "/init.lua")

  local env = { PATH = options.path or vim.fs.dirname(assert(vim.env.PETRI, "PETRI must name the binary")) }
  for _, kind in ipairs({ "DATA", "CONFIG", "STATE", "CACHE" }) do
    env["XDG_" .. kind .. "_HOME"] = home .. "/" .. kind:lower()
  end
  local command = { vim.v.progpath, "--embed", "--headless", "-n", "-u", home .. "/init.lua" }
  local job = vim.fn.jobstart(command, { rpc = true, cwd = home .. "/nets", env = env })
  return setmetatable({ job = job, folder = home .. "/nets" }, Editor)
end

function Editor:stop()
  vim.fn.jobstop(self.job)
end

--- The value of a Lua expression, in the editor.
function Editor:get(expression, ...)
  if vim.rpcrequest(self.job, "nvim_get_mode").blocking then
    self:keys("<CR>")
  end
  local value = vim.rpcrequest(self.job, "nvim_exec_lua", "return " .. expression, { ... })
  return value ~= vim.NIL and value or nil
end

function Editor:keys(keys)
  vim.rpcrequest(self.job, "nvim_input", keys)
end

function Editor:command(command)
  self:get("vim.cmd(...)", command)
end

local function wait(what, holds, look)
  local seen
  local held = vim.wait(PATIENCE_MS, function()
    seen = look()
    return holds(seen)
  end, 20)
  assert(held, ("expected %s, but saw:\n%s"):format(what, seen))
end

--- What a user can see, each as text.
local VIEWS = {
  text = [[table.concat(vim.fn.getline(1, "$"), "\n")]],
  messages = [[table.concat(messages, "\n")]],
  list = [[list and table.concat(list.labels, "\n")]],
  pictures = [[vim.iter(opened):map(vim.fn.readblob):join("\n")]],
  warnings = [[vim.iter(vim.diagnostic.get(0, { severity = { min = vim.diagnostic.severity.WARN } }))
    :map(function(d) return d.code .. ": " .. d.message end):join("\n")]],
  hover = [[vim.b.lsp_floating_preview and vim.api.nvim_win_is_valid(vim.b.lsp_floating_preview)
    and table.concat(vim.fn.getbufline(vim.fn.winbufnr(vim.b.lsp_floating_preview), 1, "$"), "\n")]],
  lenses = [[vim.iter(vim.lsp.codelens.get(vim.fn.has("nvim-0.12") == 1 and { bufnr = 0 } or 0))
    :map(function(l) return l.lens or l end)
    :map(function(l) return vim.fn.getline(l.range.start.line + 1) .. " <- " .. l.command.title end):join("\n")]],
  screen = [[vim.cmd.redraw() and vim.iter(vim.fn.range(1, vim.o.lines)):map(function(row)
    return vim.iter(vim.fn.range(1, vim.o.columns)):map(function(c) return vim.fn.screenstring(row, c) end):join("")
  end):join("\n")]],
  highlights = [[vim.inspect(vim.inspect_pos())]],
  clients = [[vim.iter(vim.lsp.get_clients({ bufnr = 0 })):map(function(c) return c.name .. c.id end):join(" ")]],
}

function Editor:view(name)
  return self:get(VIEWS[name]) or ""
end

--- Waits until a view matches a Lua pattern.
function Editor:sees(name, pattern)
  wait(("%s to match %q"):format(name, pattern), function(seen)
    return seen:find(pattern)
  end, function()
    return self:view(name)
  end)
end

function Editor:open(file)
  self:command("edit " .. vim.fn.fnameescape(file))
  self:sees("clients", "petri")
end

--- Writes a file into the editor's folder.
function Editor:write(file, lines)
  vim.fn.writefile(lines, self.folder .. "/" .. file)
end

--- Puts the cursor on the first match of a Vim pattern.
function Editor:go_to(pattern)
  self:command("normal! gg0")
  assert(self:get("vim.fn.search(..., 'c')", pattern) > 0, "found no " .. pattern)
end

--- Chooses the first entry that matches, from the list that the editor offers.
function Editor:choose(pattern)
  self:sees("list", pattern)
  for index, label in ipairs(self:get("list.labels")) do
    if label:find(pattern) then
      return self:get("(function(i) local choose = list.choose; list = nil; choose(i) end)(...)", index)
    end
  end
end

--- Runs a command, and waits for the message that answers it.
function Editor:ask(command, pattern)
  self:command("lua messages = {}")
  self:command(command)
  self:sees("messages", pattern or ".")
end

return Editor
