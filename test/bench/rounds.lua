-- Sends the same round of requests again and again. Each is three arguments: method, path and body.
local steps, sent, run = {}, 0, nil

local function next_request()
  local step = steps[sent % #steps + 1]
  sent = sent + 1
  local unique = run .. "-" .. sent
  local body = step.body ~= "" and step.body:gsub("UNIQUE", unique) or nil
  return wrk.format(step.method, (step.path:gsub("UNIQUE", unique)), nil, body)
end

function init(args)
  run = args[1]
  for index = 2, #args, 3 do
    steps[#steps + 1] = { method = args[index], path = args[index + 1], body = args[index + 2] }
  end
  -- Without a `request` function wrk repeats one request, and spends no time in Lua.
  if #steps == 1 and steps[1].method == "GET" and not steps[1].path:find("UNIQUE") then
    wrk.path = steps[1].path
  else
    request = next_request
  end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + errors.status
  print(string.format("RESULT %.0f %.0f %.0f %.0f", summary.requests, summary.duration, summary.bytes, failed))
end
