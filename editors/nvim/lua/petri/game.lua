--- The token game. The server holds its state.
local server = require("petri.server")

local M = {}

---@class petri.State
---@field summary string
---@field position integer
---@field steps string[][]
---@field marking table<string, integer>
---@field enabled string[]
---@field conflicts string[][]
---@field concurrent string[][]
---@field allPairs boolean whether `conflicts` and `concurrent` cover all enabled transitions

--- Makes a move, and says where the game then stands.
---@param command string
---@param ... any
function M.move(command, ...)
  server.execute(command, { ... }, function(state)
    vim.notify(state.summary)
  end)
end

--- Fires a sequence as far as it goes, or asks for one transition.
---@param names string[]
function M.fire(names)
  local buffer = vim.api.nvim_get_current_buf()
  --- The user may have left the buffer while the server answered.
  ---@param rest string[]
  local function fire(rest)
    vim.api.nvim_buf_call(buffer, function()
      M.fire(rest)
    end)
  end

  if #names == 1 then
    return M.move("fire", names[1])
  elseif #names > 1 then
    return server.execute("fire", { names[1] }, function()
      fire(vim.list_slice(names, 2))
    end)
  end
  server.execute("game", {}, function(state)
    if #state.enabled == 0 then
      return server.warn("no transition is enabled in this marking")
    end
    vim.ui.select(state.enabled, { prompt = "Fire" }, function(name)
      return name and fire({ name })
    end)
  end)
end

--- Loads a trace, or the trace of a finding, to be walked step by step.
---@param names string[]
function M.replay(names)
  if #names > 0 then
    return M.move("replay", names)
  end
  local last = vim.api.nvim_buf_line_count(0)
  vim.lsp.buf.code_action({
    apply = true,
    range = { start = { 1, 0 }, ["end"] = { last, #vim.fn.getline(last) } },
    filter = function(action)
      return type(action.command) == "table" and action.command.command == "petri.replay"
    end,
  })
end

---@param lists string[][]
---@param separator string
---@return string[]
local function joined(lists, separator)
  return vim.tbl_map(function(list)
    return table.concat(list, separator)
  end, lists)
end

---@param state petri.State
---@return string
local function describe(state)
  local marking = {}
  for place, tokens in vim.spairs(state.marking) do
    marking[#marking + 1] = tokens == 1 and place or ("%s*%s"):format(tokens, place)
  end
  local rows = {
    { "fired", joined(vim.list_slice(state.steps, 1, state.position), " + ") },
    { "ahead", joined(vim.list_slice(state.steps, state.position + 1), " + ") },
    { "marking", marking },
    { "enabled", state.enabled },
    { "conflicts", joined(state.conflicts, " / ") },
    { "concurrent", joined(state.concurrent, " & ") },
  }
  local lines = { state.summary }
  for _, row in ipairs(rows) do
    if #row[2] > 0 then
      lines[#lines + 1] = ("%-11s %s"):format(row[1], table.concat(row[2], ", "))
    end
  end
  if not state.allPairs then
    lines[#lines + 1] = "Pairs are listed only among the first of these transitions."
  end
  return table.concat(lines, "\n")
end

function M.show()
  server.execute("game", {}, function(state)
    vim.notify(describe(state))
  end)
end

---@return string[]
function M.enabled()
  return (server.ask("game") or {}).enabled or {}
end

return M
