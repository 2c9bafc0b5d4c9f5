-- Posts the script's arguments in turn, and ends the output with a line of totals.
local requests, turn = {}, 0

function init(bodies)
  for i, body in ipairs(bodies) do
    requests[i] = wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body)
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function done(summary)
  local e = summary.errors
  local failed = e.connect + e.read + e.write + e.status + e.timeout
  io.write(string.format("totals: %d %d %d\n", summary.requests, failed, summary.duration))
end
