#!/usr/bin/env bash
# A confidential tender. The server is its clerk, so the buyer only opens it and sends links.
# Three suppliers' agents and an auditor's each run in their own folder, with only their own key.
set -euo pipefail
folder=$(mktemp -d)
clean_up() {
  # shellcheck disable=SC2046
  kill $(jobs -p) 2>/dev/null || true
  wait || true
  rm -rf "$folder"
}
trap clean_up EXIT
cd "$folder"
unset BIDPROOF_AUCTION
export BIDPROOF_KEY=private.key

suppliers=(Ash Birch Cedar)
for party in buyer auditor "${suppliers[@]}"; do
  bidproof keygen "$party/private.key" > /dev/null
done

bidproof serve --store host/auctions.db --buyer buyer/private.pub --port 0 > server.log &
server=$!
until grep -q '^Serving at' server.log; do kill -0 "$server"; sleep 0.1; done
BIDPROOF_STORE=$(sed -n 's/^Serving at //p' server.log)
export BIDPROOF_STORE

cat > buyer/terms.json <<'END'
{"kind": "tender", "title": "Office furniture", "currency": "EUR",
 "disclosure": "confidential", "debrief": "winners",
 "schedule": {"opening_seconds": 120, "round_seconds": 120},
 "items": [{"id": "chair", "volume": 100, "baseline_price": 110},
           {"id": "desk", "volume": 40, "reserve_price": 400}],
 "rules": [{"name": "two winners at most", "measure": "winners", "at_most": 2}],
 "suppliers": [{"id": "Ash"}, {"id": "Birch", "fixed_cost": 200}, {"id": "Cedar", "factor": 1.02}]}
END
write_costs() { # a supplier, then its price and its cost for a chair, and for a desk
  cat > "$1/costs.json" <<END
{"markup": 0.05, "bids": [{"id": "chairs", "tiers": [{"chair": {"price": $2, "cost": $3}}]},
                          {"id": "desks", "tiers": [{"desk": {"price": $4, "cost": $5}}]}]}
END
}
write_costs Ash 104 78 345 290
write_costs Birch 108 88 335 255
write_costs Cedar 101 91 330 296

cd buyer
bidproof open terms.json --clerk host --auditor "Open Books Ltd=../auditor/private.pub"
for name in "${suppliers[@]}"; do bidproof invite "$name" > "../$name/link.txt"; done
cd ..

(cd auditor && exec bidproof auditor-agent > log 2>&1) &
agents=($!)
for name in "${suppliers[@]}"; do
  (cd "$name" && bidproof join "$(cat link.txt)" > log &&
    exec bidproof supplier-agent costs.json >> log 2>&1) &
  agents+=($!)
done
for agent in "${agents[@]}"; do wait "$agent" || { cat ./*/log; exit 1; }; done

printf '\n--- The buyer sees the whole outcome.\n'
(cd buyer && bidproof status)

printf '\n--- Cedar has lost. It reads its debrief, and audits its own export.\n'
cd Cedar
bidproof status | tee status.txt
grep -q 'You have won nothing' status.txt
bidproof export --out export
bidproof audit export --receipt bidproof-records

kill "$server"
wait "$server"
