local status = obj.status or {}
local health = { status = "Progressing", message = "Waiting for the operator" }
for _, condition in ipairs(status.conditions or {}) do
  if condition.observedGeneration == obj.metadata.generation then
    if condition.type == "Stalled" then
      return { status = "Degraded", message = condition.message }
    elseif condition.type == "Ready" then
      health = { status = condition.status == "True" and "Healthy" or "Progressing", message = condition.message }
    end
  end
end
return health
