local suspended = obj.spec ~= nil and obj.spec.suspend == true
local status = obj.status or {}

local awaitsApproval = false
for _, condition in ipairs(status.conditions or {}) do
  if condition.type == "Ready" and condition.reason == "AwaitingApproval" then
    awaitsApproval = status.pendingPlan ~= nil
  end
end

return {
  reconcile = { disabled = suspended },
  suspend = { disabled = suspended },
  resume = { disabled = not suspended },
  approve = { disabled = suspended or not awaitsApproval },
}
