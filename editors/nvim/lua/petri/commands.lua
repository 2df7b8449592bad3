--- The subcommands of `:Petri`.
local export = require("petri.export")
local game = require("petri.game")
local server = require("petri.server")

local M = {}

---@class petri.Subcommand
---@field run fun(arguments: string[], bang: boolean)
---@field complete? fun(): string[]
---@field usage? string its arguments, where it takes any
---@field accepts? fun(arguments: string[]): boolean

---@param command string
---@return petri.Subcommand
local function move(command)
  return {
    run = function()
      game.move(command)
    end,
  }
end

---@param command string
---@return petri.Subcommand
local function on_server(command)
  return {
    run = function()
      server.execute(command, {})
    end,
  }
end

---@type table<string, petri.Subcommand>
M.subcommands = {
  fire = { usage = "[transition...]", run = game.fire, complete = game.enabled },
  step = {
    usage = "{transition...}",
    accepts = function(names)
      return #names > 0
    end,
    run = function(names)
      game.move("fire", unpack(names))
    end,
    complete = game.enabled,
  },
  maximal = move("fireMaximal"),
  back = move("back"),
  forward = move("forward"),
  ["goto"] = {
    usage = "{step}",
    accepts = function(arguments)
      return #arguments == 1 and arguments[1]:find("^%d+$") ~= nil
    end,
    run = function(arguments)
      game.move("goto", tonumber(arguments[1]))
    end,
  },
  reset = move("reset"),
  replay = { usage = "[transition...]", run = game.replay, complete = game.enabled },
  pump = move("pump"),
  initial = move("makeInitial"),
  state = { run = game.show },
  picture = {
    usage = "[kind]",
    run = function(arguments)
      export.picture(arguments[1] or "net")
    end,
    complete = function()
      return export.KINDS
    end,
  },
  convert = {
    usage = "{petri|tina|pnml|lola|apt}",
    accepts = function(arguments)
      return #arguments == 1
    end,
    run = function(arguments, bang)
      export.convert(arguments[1], bang)
    end,
    complete = function()
      return vim.tbl_keys(export.FORMATS)
    end,
  },
  search = {
    usage = "[seconds]",
    accepts = function(arguments)
      return #arguments == 0 or #arguments == 1 and tonumber(arguments[1]) ~= nil
    end,
    run = function(arguments)
      server.execute("searchLonger", vim.tbl_map(tonumber, arguments), function(seconds)
        vim.notify(("Searching for up to %g s"):format(seconds))
      end)
    end,
  },
  fold = on_server("fold"),
  unfold = on_server("unfold"),
  restart = { run = server.restart },
}

---@param words string[]
---@param bang boolean
function M.run(words, bang)
  local name, arguments = words[1] or "state", vim.list_slice(words, 2)
  local subcommand = M.subcommands[name]
  if not subcommand then
    server.warn(("there is no :Petri %s; see :help :Petri"):format(name))
  elseif subcommand.accepts and not subcommand.accepts(arguments) or not subcommand.usage and #arguments > 0 then
    server.warn(vim.trim(("usage: :Petri %s %s"):format(name, subcommand.usage or "")))
  else
    subcommand.run(arguments, bang)
  end
end

---@param lead string the word being typed
---@param line string the command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local name = line:match("P%a*!?%s+(%S+)%s")
  local candidates = vim.tbl_keys(M.subcommands)
  if name then
    local complete = (M.subcommands[name] or {}).complete
    candidates = complete and complete() or {}
  end
  local matches = {}
  for _, candidate in ipairs(candidates) do
    local word = vim.fn.escape(candidate, " \t\\")
    matches[#matches + 1] = vim.startswith(word, lead) and word or nil
  end
  table.sort(matches)
  return matches
end

return M
