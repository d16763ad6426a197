// Run under the network's lock.
MERGE (ids:NetwrightIds {network: $network})
SET ids += $properties
