"""The words of tabulations, beyond the vocabulary that all sheets share."""

from bidproof.sheets import vocabulary as v
from bidproof.sheets.grid import folded, keyword


def _names(text: str) -> frozenset[str]:
    return frozenset(map(keyword, text.split(",")))


def _words(text: str) -> frozenset[str]:
    return frozenset(folded(text).split())


_SIDE = {
    "note": v.ORDINARY_COLUMNS,
    "line": _names("#, no, nr, line, line no, line number, line item, line item no, pos, position, "
                   "ref, ref no, reference, seq, s no, sl no, sr no, row, oz, lfd nr") - {""},
    "item": v.ALIASES["item"] | _names(
        "item, items, item no, item nr, item num, item number, item id, item ref, code, id, sku, "
        "pay item, pay item no, pay item number, pay item code, bid item, bid item no, bid code, "
        "bid item number, part, part no, part number, product code, product id, stock no, mpn, "
        "material no, material number, catalog no, catalogue no, lane, lane id, lane no"),
    "description": _names(
        "description, desc, item description, item desc, item name, product, product name, "
        "product description, pay item description, bid item description, line description, "
        "description of work, description of item, description of goods, work item, particulars, "
        "material, service, goods, commodity, short description, beschreibung, bezeichnung, "
        "kurztext, leistung, désignation, libellé, descripción, concepto, descrizione, descrição, "
        "omschrijving, opis, наименование, 品名"),
    "section": _names("section, section title, section name, section description, category, lot, "
                      "lot no, schedule, group, division, los, titel"),
    "contract": _names("project, project id, project no, project number, contract, contract id, "
                       "contract no, contract number, proposal, proposal id, solicitation"),
    "supplier": v.ALIASES["supplier"] | _names(
        "supplier, supplier name, bidder, bidder name, vendor, vendor name, contractor, company, "
        "contractor name, company name, firm, tenderer, offeror, proposer, carrier, carrier name, "
        "name of bidder, respondent, bieter, anbieter, soumissionnaire, licitador"),
    "unit": v.QUALIFYING["unit"] | _names("units, uofm, unit name, unit type, measure, item unit"),
    "per": v.QUALIFYING["per"],
    "currency": v.QUALIFYING["currency"],
    "condition": v.ALIASES["min_quantity"] | v.ALIASES["capacity"] | v.DISCOUNTS | _names(
        "moq, min qty, min quantity, minimum quantity, minimum order, min order, max qty, tier, "
        "max quantity, maximum quantity, capacity, price break, break qty, from qty, cash "
        "discount"),
}  # fmt: skip
ROLES = {name: role for role, names in _SIDE.items() for name in names}
"""What a column holds, by its header. A `condition` changes what a price is worth."""
QUANTITIES = _words(
    "qty qtys qnty quan quant quantity quantities volume volumes vol usage demand loads shipments "
    "menge anzahl quantité quantite qté qte cantidad quantità quantidade aantal ilość количество "
    "数量"
)
QUANTITY_WORDS = v.COLUMN_WORDS["volume"] | _words(
    "bid plan planned contract item order ordered approximate estimate req reqd requested needed "
    "proposal project engineer s original no"
)
KINDS = {
    **dict.fromkeys(_names("price, prices, cost, bid, quote, bid price, quoted price"), "either"),
    **dict.fromkeys(v.ALIASES["price"] | _names(
        "unit price, unit prices, unit cost, unit costs, unit rate, unit bid, unit bid price, bid "
        "unit price, unit amount, price each, cost each, each, rate, rates, u price, ep, pu, net "
        "unit price, quoted unit price"), "price"),
    **dict.fromkeys(v.TOTALS | _names(
        "extension, extensions, ext, extn, extended, ext price, ext cost, ext amount, ext total, "
        "extended price, extended cost, extended amount, extended total, extended bid, amount, "
        "amt, bid amount, total price, total cost, total amount, total bid, line total, item "
        "total, item cost, bid total, value, total value, price extension, annual cost, gp, "
        "gesamtpreis, betrag, montant, prix total, importe, precio total, importo, "
        "bedrag, 金额"), "extension"),
}  # fmt: skip
"""What a column of money holds. `either` is an extension if it follows a unit price."""
ATTRIBUTES = v.TAXES | _words(
    "lead time leadtime delivery days weeks weight stock onhand size pack packaging brand make "
    "model manufacturer mfr mfg part catalog sku spec specs specification score rating quality "
    "warranty terms payment date miles distance km kg length width height origin destination "
    "offered compliant alternate alt freight shipping tax vat"
)
DERIVED = _words(
    "low lowest min minimum high highest max maximum best cheapest average avg mean median spread "
    "range difference diff variance var delta deviation saving savings rank ranking award awarded "
    "winner winning selected recommended % percent count bids check std stdev niedrigster "
    "günstigster mittelwert durchschnitt abweichung moyenne écart promedio"
)
"""Columns that are worked out from the bids."""
ESTIMATES = _words(
    "estimate estimates estimated probable opcc opc eopc ige igce baseline schätzung "
    "kostenschätzung vorjahr vorjahrespreis estimation estimación presupuesto stima raming"
)
PERHAPS_ESTIMATES = _words(
    "engineer engineers engr eng est ee budget budgeted target benchmark current last previous "
    "prior prev incumbent historic historical old existing reference should list ly py fy msrp"
)
FILLERS = v.FILLERS | _words(
    "s year years yr paid contract price prices cost unit bid total opinion construction owner "
    "city county agency state internal purchase po to from vs over under and on hand no # / & "
    "amount bidder vendor supplier"
)
"""They leave the meaning of a header to its other words."""
COMPANIES = _words(
    "inc llc llp lp ltd limited co corp corporation company gmbh ag kg sa sas sarl srl spa bv nv "
    "plc pty sons bros brothers supply supplies services group industries contracting contractors"
)
PLACEHOLDERS = _words(
    "bidder bidders vendor vendors supplier suppliers contractor contractors company tenderer "
    "offeror quote quotes quotations bid bids bieter name low lowest apparent second third no # "
    "st nd rd th"
)
"""As in `Bidder 2`, which is a name only if there is no other."""
EXCLUDED = _names("nonresponsive, nonresponsible, noncompliant, disqualified, withdrawn, rejected")
LUMP_SUMS = _names("ls, lsum, lump, lump sum, lumpsum, job, all, allow, allowance, sum, psch, "
                   "pauschal, forfait, all req'd")  # fmt: skip
FREE = _names("free, no charge, free of charge, foc, no cost, kostenlos, gratuit, gratis")
OPTIONS = _words("alternate alternates alternative alt option options optional additive deductive")
NOT_ITEMS = v.TAXES | v.DISCOUNTS | v.CHARGES | v.SURCHARGES | DERIVED | _words(
    "contingency contingencies delivery lead terms payment bond addendum addenda warranty "
    "validity valid phone fax zip score days"
)  # fmt: skip
"""Rows with figures that buyers keep under the items."""
