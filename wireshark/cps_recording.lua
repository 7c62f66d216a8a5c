-- Wireshark dissector for the recordings of cpsd, version 1 (docs/recording.md).
-- Copy it to ~/.local/lib/wireshark/plugins/ with cps.lua, which reads the beacons in them.

local recording = Proto("cpsrec", "cpsd recording")

local KINDS = { "Header", "Start", "Map", "Calls", "Fix", "Beacon heard", "Frame heard", "Frame offered", "Frame sent", "Beacon made", "Standing", "Gap" }

---@type table<string, ProtoField>
local fields = {
  kind = ProtoField.uint8("cpsrec.kind", "Kind", base.DEC, KINDS),
  text = ProtoField.string("cpsrec.json", "JSON", base.UNICODE),
  data = ProtoField.bytes("cpsrec.data", "Data"),
  lat = ProtoField.double("cpsrec.lat", "Latitude (°)"),
  lon = ProtoField.double("cpsrec.lon", "Longitude (°)"),
  speed = ProtoField.double("cpsrec.speed", "Speed (m/s)"),
  track = ProtoField.double("cpsrec.track", "Track (°)"),
  signal = ProtoField.int8("cpsrec.signal", "Signal (dBm)"),
  slot_time = ProtoField.int64("cpsrec.slot_time", "Slot time (ns)"),
  stamp = ProtoField.int64("cpsrec.stamp", "The card's stamp (ns)"),
  sum = ProtoField.bytes("cpsrec.sum", "Checksum"),
  length = ProtoField.uint16("cpsrec.length", "Payload (bytes)"),
  from = ProtoField.ether("cpsrec.from", "From"),
  waited = ProtoField.uint32("cpsrec.waited", "Waited in the queue (µs)"),
}
recording.fields = fields

---@alias Layout table<integer, { [1]: string, [2]: integer }> fields and their lengths in bytes; "" is skipped

---@type Layout
local FRAME = { { "", 1 }, { "signal", 1 }, { "slot_time", 8 }, { "stamp", 8 }, { "sum", 6 }, { "length", 2 } }

---@type table<integer, Layout> by kind
local LAYOUTS = {
  [5] = { { "", 1 }, { "slot_time", 8 }, { "lat", 8 }, { "lon", 8 }, { "speed", 8 }, { "track", 8 } },
  [6] = FRAME,
  [7] = FRAME,
  [8] = FRAME,
  [9] = { { "", 1 }, { "sum", 6 }, { "length", 2 }, { "from", 6 }, { "waited", 4 } },
  [10] = FRAME,
}

---@type table<integer, boolean> the kinds that hold JSON
local JSON = { [1] = true, [2] = true, [11] = true }

local ETHERNET_BYTES = 14
local ethernet = Dissector.get("eth_withoutfcs")

---@param tvb Tvb
---@param pinfo Pinfo
---@param root TreeItem
function recording.dissector(tvb, pinfo, root)
  local tree, kind, at = root:add(recording, tvb()), tvb(0, 1):uint(), 1
  pinfo.cols.protocol = "CPSREC"
  pinfo.cols.info = (KINDS[kind] or "Unknown") .. " "
  pinfo.cols.info:fence()
  tree:add(fields.kind, tvb(0, 1))
  for _, part in ipairs(LAYOUTS[kind] or {}) do
    if at + part[2] > tvb:len() then
      return
    elseif fields[part[1]] then
      tree:add(fields[part[1]], tvb(at, part[2]))
    end
    at = at + part[2]
  end
  local left = tvb:len() - at
  if LAYOUTS[kind] == FRAME and left > ETHERNET_BYTES then
    ethernet:call(tvb(at):tvb(), pinfo, root)
  elseif LAYOUTS[kind] == FRAME and left == ETHERNET_BYTES then -- the payload was not kept
    tree:add(fields.from, tvb(at + 6, 6))
    pinfo.cols.dst, pinfo.cols.src = tostring(tvb(at, 6):ether()), tostring(tvb(at + 6, 6):ether())
  elseif left > 0 then
    tree:add(JSON[kind] and fields.text or fields.data, tvb(at))
  end
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, recording)
