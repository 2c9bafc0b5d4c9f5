-- For wrk: asks for ann and bo in turn, and ends with how often each answer came.
local turn, threads = 0, {}
answers = {}

function setup(thread) table.insert(threads, thread) end

function request()
  turn = turn + 1
  return wrk.format("POST", nil, nil, '{"attributes": {"uid": "' .. (turn % 2 == 0 and "ann" or "bo") .. '"}}')
end

function response(status, headers, body)
  local answer = status .. " " .. (headers["Celauthz-Policy"] or "-") .. " " .. body:gsub("\n", "")
  answers[answer] = (answers[answer] or 0) + 1
end

function done(summary)
  local e = summary.errors
  print("failed " .. e.connect + e.read + e.write + e.timeout)
  for _, thread in ipairs(threads) do
    for answer, count in pairs(thread:get("answers")) do print("answer " .. count .. " " .. answer) end
  end
end
