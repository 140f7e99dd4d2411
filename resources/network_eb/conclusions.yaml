- that: empirical Bayes estimates the effects far better than least squares
  claims: [error_ratio, wins]
  evidence: [error_ratio, rival]
  headline: rival_in_brief
- that: clustering finds the groups in the network
  claims: [clustering]
  evidence: [clustering]
  minor: true
- that: countries differ more within each of the two blocs that the paper calls diverse, the Third World and the US allies
  claims: [third_world_wider, allies_wider]
  evidence: [third_world_wider, allies_wider]
  remark: wider_in_brief
  if_false: We do not find that countries differ more within both of the blocs that the paper calls diverse.
  minor: true
  caveat: The paper gives no size for the allies' excess, and we would often miss one much smaller than the Third World's.
- that: countries in the diverse blocs grow alike over time
  claims: [diverse_narrow]
  evidence: [diverse_narrow]
  minor: true
- that: democracy spills over between allied countries
  claims: [peer_effect]
  evidence: [identified, peer_effect, directions, spillovers, allies]
  remark: identified_remark
  headline: identified_in_brief
  caveat: The paper's model assumes the spillover, by fixing its coefficient at 1.
