if obj.spec ~= nil and obj.spec.suspend then
  return { status = "Suspended", message = "The checkin is suspended" }
end

-- A condition about an earlier spec says nothing about this one.
local status, current = obj.status or {}, {}
for _, condition in ipairs(status.conditions or {}) do
  if condition.observedGeneration == obj.metadata.generation then
    current[condition.type] = condition
  end
end
local ready = current.Ready or { message = "Waiting for the operator" }

local health = "Progressing"
if status.observedGeneration == obj.metadata.generation and current.Reconciling == nil then
  if current.Stalled ~= nil then
    health = "Degraded"
  elseif ready.reason == "AwaitingApproval" then
    health = "Suspended"
  elseif ready.status == "True" then
    health = "Healthy"
  end
end
return { status = health, message = ready.message }
