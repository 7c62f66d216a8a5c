-- Wireshark dissector for the beacons of cpsd, version 1 (docs/beacons.md).
-- Copy it to ~/.local/lib/wireshark/plugins/, or: tshark -X lua_script:cps.lua

local ETHERTYPE = 0x88B5
local HEADER_BYTES, TAG_BYTES = 26, 12
local MAX_COUNT = 2 ^ 21 - 1
local USUAL_TARGET, USUAL_RANGE = 0.9, 150
local ADDITIONS_MARK = 0x10

local cps = Proto("cps", "Cyber-Physical Scheduling beacon")

---@type table<string, ProtoField> by the name in a display filter, less "cps."
local fields = {}

---@param kind string the name of a ProtoField constructor
---@param name string
---@param label string
---@param ... any the constructor's further arguments
local function field(kind, name, label, ...)
  fields[name] = ProtoField[kind]("cps." .. name, label, ...)
end

field("uint8", "version", "Version")
field("bool", "sealed", "Sealed", 8, nil, 0x01)
field("bool", "yielding", "Yielding", 8, nil, 0x02)
field("bool", "control_radio", "Control radio", 8, nil, 0x04)
field("bool", "wide", "20 MHz channel", 8, nil, 0x08)
field("absolute_time", "time", "Handed over", base.UTC)
field("uint16", "slot", "Slot length (µs)")
field("uint16", "frequency", "Frequency (MHz)")
field("uint32", "nonce", "Nonce", base.HEX)
field("double", "lat", "Latitude (°)")
field("double", "lon", "Longitude (°)")
field("uint8", "section", "Section", base.DEC, { "Records", "Evidence", "Requests", "Echoes", "Clock" })
field("bytes", "extension", "Unknown extension")
field("bytes", "padding", "Padding")
field("bytes", "tag", "Authentication tag")
field("ether", "record", "Record")
field("double", "record.east", "East (m)")
field("double", "record.north", "North (m)")
field("uint8", "record.count_lag", "Lag of the count (slots)")
field("uint8", "record.access", "Access", base.DEC, { [0] = "Always in slots", "Crowded", "Following", "Open" })
field("double", "record.load", "Offered share of the air")
field("uint8", "record.parts", "Parts in a segment")
field("uint8", "record.rank", "Part within the slot")
field("uint32", "record.age", "Age (slots)")
field("bool", "record.learnt", "Radius is learnt", 8, nil, 0x08)
field("bool", "record.onama", "Runs ONAMA", 8, nil, 0x10)
field("uint8", "record.epoch", "Epoch")
field("uint16", "record.sent", "Frames sent")
field("double", "record.velocity_east", "Velocity east (m/s)")
field("double", "record.velocity_north", "Velocity north (m/s)")
field("uint32", "record.next", "Next beacon (turns)")
field("uint32", "record.want", "Slots wanted")
field("double", "record.target", "Target")
field("uint16", "record.range", "Range (m)")
field("double", "record.radius", "Radius (m)")
field("double", "record.disc", "Disc radius (m)")
field("double", "record.disc.east", "East (m)")
field("double", "record.disc.north", "North (m)")
field("uint32", "record.claim", "Claim")
field("uint32", "record.start", "Pending claims start in (slots)")
field("uint32", "record.pending", "Pending claim")
field("uint32", "record.take_start", "Pending taken claims start in (slots)")
field("uint32", "record.taken", "Taken claim")
field("double", "evidence.target", "Target")
field("uint16", "evidence.range", "Range (m)")
field("double", "evidence.lost", "Frames lost")
field("double", "evidence.expected", "Losses expected")
field("uint16", "evidence.radius", "Radius (m)")
field("ether", "request", "Request to")
field("uint16", "request.radius", "Radius (m)")
field("uint32", "echo", "Echo of nonce", base.HEX)
field("absolute_time", "echo.time", "Stamp", base.UTC)
field("bool", "clock.in_group", "In a group", 8, nil, 0x01)
field("bool", "clock.stamped", "By the card's stamps", 8, nil, 0x02)
field("uint8", "clock.hops", "Hops from an anchor")
field("double", "clock.anchor_age", "Age of the anchor's news (s)")
field("uint64", "clock.scale", "Scale")
field("uint24", "clock.beacon", "Timing of beacon", base.HEX)
field("uint24", "clock.heard", "Ended at (µs, wrapping)")
cps.fields = fields

local malformed = ProtoExpert.new("cps.malformed", "Malformed beacon", expert.group.MALFORMED, expert.severity.ERROR)
local other_version = ProtoExpert.new("cps.other_version", "Unknown version", expert.group.UNDECODED, expert.severity.WARN)
cps.experts = { malformed, other_version }

---Ends the dissection. A table tells a bad beacon from a fault in this file.
---@param why string
local function refuse(why)
  error({ why = why })
end

---@class Reader takes fields off a part of a packet
---@field tvb Tvb
---@field at integer
---@field left integer
local Reader = {}
Reader.__index = Reader

---@param tvb Tvb
---@param at integer
---@param length integer
---@return Reader
function Reader.new(tvb, at, length)
  return setmetatable({ tvb = tvb, at = at, left = length }, Reader)
end

---@param length integer
---@return Reader part the next bytes
function Reader:part(length)
  if length > self.left then
    refuse("a field runs past the end")
  end
  self.at, self.left = self.at + length, self.left - length
  return Reader.new(self.tvb, self.at - length, length)
end

---@param length integer
---@return TvbRange
function Reader:take(length)
  return self.tvb(self:part(length).at, length)
end

---@param start integer
---@return TvbRange taken all that was taken since that offset
function Reader:since(start)
  return self.tvb(start, self.at - start)
end

---Takes a number of seven bits a byte, the lowest first.
---@return TvbRange bytes, integer value
function Reader:count()
  local start, value, weight = self.at, 0, 1
  repeat
    local byte = self:take(1):uint()
    value, weight = value + byte % 128 * weight, weight * 128
    if value > MAX_COUNT or self.at - start > 10 then
      refuse("a number is too large")
    end
  until byte < 128
  return self:since(start), value
end

---Takes a set, which is a bitmap or a list of gaps.
---@return TvbRange bytes, integer[] members
function Reader:set()
  local start, members = self.at, {}
  local _, head = self:count()
  local content, member = self:part(math.floor(head / 2)), -1
  while content.left > 0 do
    if head % 2 == 1 then
      local byte = content:take(1)
      for bit = 7, 0, -1 do
        member = member + 1
        if byte:bitfield(bit) == 1 then
          members[#members + 1] = member
        end
      end
    else
      local _, gap = content:count()
      member = member + gap + 1
      members[#members + 1] = member
    end
  end
  return self:since(start), members
end

---@param tree TreeItem
---@param name string
---@param bytes TvbRange
---@param value? number|NSTime where it is not the bytes as they stand
---@return TreeItem
local function add(tree, name, bytes, value)
  if value == nil then
    return tree:add(fields[name], bytes)
  end
  return tree:add(fields[name], bytes, value)
end

---@param tree TreeItem
---@param name string
---@param bytes TvbRange microseconds since 1970
local function add_time(tree, name, bytes)
  local micros = bytes:uint64()
  add(tree, name, bytes, NSTime.new((micros / 1000000):tonumber(), (micros % 1000000):tonumber() * 1000))
end

---@param tree TreeItem
---@param prefix string
---@param bytes TvbRange
---@return integer range in metres
local function requirement(tree, prefix, bytes)
  local range = 2 * bytes(1, 1):uint()
  add(tree, prefix .. ".target", bytes(0, 1), bytes(0, 1):uint() / 200)
  add(tree, prefix .. ".range", bytes(1, 1), range)
  return range
end

---@param tree TreeItem
---@param r Reader
---@param discs integer
---@param range integer in metres, of which all lengths here are parts
local function region(tree, r, discs, range)
  local radius = r:take(1)
  add(tree, "record.radius", radius, radius:uint() * range / 50)
  for _ = 1, discs do
    local bytes = r:take(3)
    local disc = add(tree, "record.disc", bytes, bytes(2, 1):uint() * range / 50)
    add(disc, "record.disc.east", bytes(0, 1), bytes(0, 1):int() * range / 100)
    add(disc, "record.disc.north", bytes(1, 1), bytes(1, 1):int() * range / 100)
  end
end

---@param tree TreeItem
---@param r Reader
---@param flags TvbRange
---@return integer count
local function claims(tree, r, flags)
  local bytes, slots = r:set()
  tree:append_text((", %d claims"):format(#slots))
  for _, slot in ipairs(slots) do
    add(tree, "record.claim", bytes, slot)
  end
  ---@param name string
  local function subset(name)
    local where, ranks = r:set()
    for _, rank in ipairs(ranks) do
      add(tree, name, where, slots[rank + 1] or refuse("a mark is on no claim"))
    end
  end
  if flags:bitfield(1) == 1 then
    add(tree, "record.start", r:count())
    subset("record.pending")
  end
  if flags:bitfield(0) == 1 then
    add(tree, "record.take_start", r:count())
    subset("record.taken")
  end
  return #slots
end

---@param tree TreeItem
---@param r Reader
---@param claim_count integer
local function additions(tree, r, claim_count)
  local length = (r.left > 0 and r.tvb(r.at, 1):uint() or 0) - ADDITIONS_MARK
  if length < 1 or length > 15 or length >= r.left then
    return
  end
  r:take(1)
  local fields, width = r:part(length), 0
  add(tree, "record.count_lag", fields:take(1))
  if length >= 2 then
    local access = fields:take(1)
    local step = access:bitfield(2, 6)
    add(tree, "record.access", access, access:bitfield(0, 2))
    add(tree, "record.load", access, step > 0 and 1.15 ^ (step - 63) or 0)
  end
  if length >= 3 then
    local parts = fields:take(1)
    add(tree, "record.parts", parts)
    while 19 * 2 ^ width < parts:uint() do
      width = width + 1
    end
  end
  if width > 0 and claim_count > 0 then
    local ranks = r:take(math.ceil(width * claim_count / 8))
    for first = 0, width * claim_count - 1, width do
      local rank = 0
      for bit = first + width - 1, first, -1 do
        rank = 2 * rank + ranks(math.floor(bit / 8), 1):bitfield(7 - bit % 8)
      end
      add(tree, "record.rank", ranks, rank)
    end
  end
end

---@param tree TreeItem
---@param r Reader
local function record_body(tree, r)
  local flags = r:take(1)
  add(tree, "record.learnt", flags)
  add(tree, "record.onama", flags)
  add(tree, "record.epoch", r:take(1))
  add(tree, "record.sent", r:take(2))
  local velocity = r:take(3)
  for i, axis in ipairs({ "east", "north" }) do
    local steps = (velocity:bitfield(12 * (i - 1), 12) + 2048) % 4096 - 2048
    add(tree, "record.velocity_" .. axis, velocity, steps / 16)
  end
  add(tree, "record.next", r:count())
  add(tree, "record.want", r:count())
  local range = USUAL_RANGE
  if flags:bitfield(2) == 1 then
    range = requirement(tree, "record", r:take(2))
  else
    add(tree, "record.target", flags, USUAL_TARGET):set_generated()
    add(tree, "record.range", flags, USUAL_RANGE):set_generated()
  end
  region(tree, r, flags:bitfield(5, 3), range)
  additions(tree, r, claims(tree, r, flags))
  if r.left > 0 then
    add(tree, "extension", r:take(r.left))
  end
end

---@param tree TreeItem
---@param r Reader
local function record(tree, r)
  local start, item = r.at, add(tree, "record", r:take(6))
  for _, axis in ipairs({ "east", "north" }) do
    local position = r:take(2)
    add(item, "record." .. axis, position, position:int() / 4)
  end
  add(item, "record.age", r:count())
  local _, length = r:count()
  record_body(item, r:part(length))
  item:set_len(r.at - start)
end

---@param tree TreeItem
---@param r Reader
local function evidence(tree, r)
  local bytes = r:take(8)
  local item = tree:add(bytes, "Evidence")
  requirement(item, "evidence", bytes(0, 2))
  add(item, "evidence.lost", bytes(2, 2), bytes(2, 2):uint() / 32)
  add(item, "evidence.expected", bytes(4, 2), bytes(4, 2):uint() / 32)
  add(item, "evidence.radius", bytes(6, 2))
end

---@param tree TreeItem
---@param r Reader
local function request(tree, r)
  add(add(tree, "request", r:take(6)), "request.radius", r:take(2))
end

---@param tree TreeItem
---@param r Reader
local function echo(tree, r)
  add_time(add(tree, "echo", r:take(4)), "echo.time", r:take(8))
end

---@param tree TreeItem
---@param r Reader the whole section
local function clock(tree, r)
  local flags = r:take(1)
  add(tree, "clock.in_group", flags)
  add(tree, "clock.stamped", flags)
  add(tree, "clock.hops", r:take(1))
  local age = r:take(1)
  add(tree, "clock.anchor_age", age, age:uint() / 4)
  add(tree, "clock.scale", r:take(5))
  while r.left > 0 do
    add(add(tree, "clock.beacon", r:take(3)), "clock.heard", r:take(3))
  end
end

---@type fun(tree: TreeItem, r: Reader)[] what reads one entry, by the kind of section
local entries = { record, evidence, request, echo, clock }

---@param tree TreeItem
---@param r Reader
---@return integer records
local function sections(tree, r)
  local records = 0
  while r.left > 0 and r.tvb(r.at, 1):uint() ~= 0 do
    local kind = r:take(1)
    local content, entry = r:part(r:take(2):uint()), entries[kind:uint()]
    local item = add(tree, "section", kind):set_len(3 + content.left)
    while content.left > 0 do
      if entry then
        entry(item, content)
      else
        add(item, "extension", content:take(content.left))
      end
      records = records + (entry == record and 1 or 0)
    end
  end
  if r.left > 0 then
    add(tree, "padding", r:take(r.left))
  end
  return records
end

---@param tree TreeItem
---@param r Reader
---@return string summary
local function beacon(tree, r)
  local header = r:take(HEADER_BYTES)
  local flags, lat, lon = header(1, 1), header(18, 4), header(22, 4)
  for _, name in ipairs({ "sealed", "yielding", "control_radio", "wide" }) do
    add(tree, name, flags)
  end
  add_time(tree, "time", header(2, 8))
  add(tree, "slot", header(10, 2))
  add(tree, "frequency", header(12, 2))
  add(tree, "nonce", header(14, 4))
  add(tree, "lat", lat, lat:int() / 1e7)
  add(tree, "lon", lon, lon:int() / 1e7)
  local sealed, yielding = flags:bitfield(7) == 1, flags:bitfield(6) == 1
  local records = sections(tree, r:part(math.max(0, r.left - (sealed and TAG_BYTES or 0))))
  if sealed then
    add(tree, "tag", r:take(TAG_BYTES))
  end
  return ("Beacon at %.5f, %.5f, records: %d%s%s"):format(
    lat:int() / 1e7, lon:int() / 1e7, records, sealed and ", sealed" or "", yielding and ", yielding" or "")
end

---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
function cps.dissector(tvb, pinfo, root)
  if tvb:len() == 0 then
    return
  end
  pinfo.cols.protocol = "CPS"
  local tree, version = root:add(cps, tvb()), tvb(0, 1)
  add(tree, "version", version)
  if version:uint() ~= 1 then
    tree:add_proto_expert_info(other_version)
    pinfo.cols.info = ("Beacon of version %d"):format(version:uint())
    return
  end
  local ok, result = pcall(beacon, tree, Reader.new(tvb, 0, tvb:len()))
  if ok then
    pinfo.cols.info = result
  elseif type(result) == "table" then
    pinfo.cols.info = "Malformed beacon: " .. result.why
    tree:add_proto_expert_info(malformed, "Malformed beacon: " .. result.why)
  else
    error(result)
  end
end

DissectorTable.get("ethertype"):add(ETHERTYPE, cps)
