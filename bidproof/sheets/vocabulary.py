"""Every word that the readers of sheets know, as plain data. The page gets it from `tables`.

Words are folded, and each is also known without its accents. Names of several words are kept as
keywords: their letters and digits alone.
"""

import re
import unicodedata
from typing import Any

from bidproof.sheets.grid import folded, keyword


def _words(text: str) -> frozenset[str]:
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return frozenset(folded(f"{text} {bare}").split())


def _names(text: str) -> frozenset[str]:
    return _words(" ".join(map(keyword, text.split(","))))


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: meant for meant, text in spellings.items() for word in sorted(_words(text))}


# Columns

ALIASES = {
    "bid": _names("angebot, offre, oferta, offerta"),
    "tier": _names("tier no, staffel, stufe, palier, tramo, scaglione"),
    "item": _names(
        "item code, artikel, artikelnummer, artikel nr, article, artículo, articolo, artigo, товар"
    ),
    "min_quantity": _names(
        "minimum order quantity, min order quantity, min order qty, minimum qty, mindestmenge, "
        "mindestbestellmenge, quantité minimale, quantité minimum, cantidad mínima, quantità minima"
    ),
    "price": _names(
        "preis, einzelpreis, stückpreis, einheitspreis, prix, prix unitaire, precio, prezzo, "
        "precio unitario, prezzo unitario, preço, preço unitário, prijs, pris, cena, цена, 单价"
    ),
    "capacity": _names("max capacity, kapazität, capacité, capacidad, capacità, capacidade"),
    "supplier": _names("lieferant, fournisseur, proveedor, fornitore, fornecedor, leverancier"),
}
"""Other names for a column, in every table that has it."""
QUALIFYING = {
    "per": _names(
        "per, price per, priced per, price unit, pricing unit, price uom, price basis, price base, "
        "price qty, price quantity, per qty, per quantity, per units, base quantity, "
        "price unit of measure, pe, preiseinheit, preis je, preis pro, je, pro, par, prix par, "
        "unité de prix, por, precio por, unidad de precio, prijseenheid"
    ),
    "unit": _names(
        "unit, uom, um, unit of measure, unit of measurement, order unit, sales unit, einheit, me, "
        "mengeneinheit, unité, unité de mesure, unidad, unidad de medida, unità, unità di misura, "
        "unidade, eenheid, enhet, jm, ед изм, 单位, 単位"
    ),
    "currency": _names(
        "currency, ccy, cur, curr, crcy, currency code, price currency, bid currency, "
        "quote currency, währung, waehrung, whg, devise, monnaie, moneda, divisa, valuta, moeda, "
        "waluta, měna, валюта, 币种, 货币, 通貨"
    ),
}
"""Columns that say what the price beside them means."""
PERIOD_COLUMNS = _names("period, time unit, frequency, zeitraum, periode, période, periodo")
NOTE_COLUMNS = _names(
    "note, notes, comment, comments, remark, remarks, supplier notes, supplier comments, "
    "bemerkung, bemerkungen, anmerkung, kommentar, notiz, hinweis, remarque, remarques, "
    "commentaire, commentaires, nota, notas, observaciones, comentarios, observações, opmerking, "
    "uwagi, примечание, 备注, 備考"
)
DESCRIPTION_COLUMNS = _names(
    "description, desc, item description, product description, beschreibung, bezeichnung, "
    "désignation, libellé, descripción, descrizione, descrição, omschrijving, opis, описание, 描述"
)
LABEL_COLUMNS = _names(
    "item name, name, details, meaning, buyer's need, no, nr, line, line no, pos, position, ref, "
    "reference, our ref, sku, part number, part no, supplier part number, manufacturer, brand, "
    "contact, email, phone, наименование, 品名"
)
ORDINARY_COLUMNS = NOTE_COLUMNS | DESCRIPTION_COLUMNS | LABEL_COLUMNS
"""Columns that decide nothing, and are passed over without a warning."""
COLUMN_WORDS = {
    "min_quantity": _words("order delivery bestellung commande pedido ordine"),
    "capacity": _words("max maximum total available supply"),
    "volume": _words("total estimated est expected forecast required approx"),
    "price": _words("bid quoted offered offer quote new"),
    "ltl_rate": _words("weight"),
}
"""Words that change nothing in the header of one column."""
BREAK_WORDS = _words("tier break level staffel stufe palier tramo")
BREAK_QUANTITIES = _names("qty, quantity, from, from qty, min, break, break qty, menge, ab menge")
FROM = _words("from at qty ab dès desde da vanaf od от @ ≥")
UPWARD = _words("+ or more and up above over")

# What stands beside a number: in a header, a number format or the cell itself

PER = _words("per / pro je par pour por za за 每")
LOTS = {
    word: int(size[1:])
    for word, size in _meanings(
        _12="dozen doz dz dutzend douzaine docena",
        _100="hundred hundert centaine ciento cento",
        _1000="thousand tausend tsd mille millier millar mil milheiro duizend",
    ).items()
}
PERIODS = _meanings(
    hour="hour hours hourly hr hrs h stunde std heure hora ora uur час",
    day="day days daily tag täglich jour journalier día diario diaria giorno dag день 日 天",
    week="week weeks weekly wk pw woche wöchentlich semaine hebdomadaire semana semanal settimana "
    "settimanale tydzień неделя неделю 周 週",
    fortnight="fortnight fortnightly biweekly",
    month="month months monthly mo mth mon pm pcm monat monatlich mtl mois mensuel mensuelle mes "
    "mensual mese mensile mensal maand miesiąc месяц мес 月",
    quarter="quarter quarters quarterly qtr quartal trimestre trimestral kwartaal квартал",
    year="year years yearly annual annually annum yr pa jahr jährlich an année annuel annuelle año "
    "anual anno annuo annua jaar rok год 年",
    period="period",
)
"""`period` is the auction's, whichever that is."""
UNITS = _meanings(
    unit="unit units item uom einheit einheiten unité unités unidad unidades unità unidade",
    piece="piece pieces pc pcs pce each ea nos stück stk st stck pièce pièces pieza piezas ud uds "
    "pz pezzo pezzi peça stuk stuks szt ks шт 个 件 個",
    pair="pair pairs pr paar paire",
    set="set sets kit satz",
    box="box boxes bx schachtel boîte caja scatola caixa doos",
    case="case cases cs carton cartons ctn karton kiste",
    pack="pack packs pk pkg package packet packung paquet paquete ve vpe",
    pallet="pallet pallets plt palette paletten palet",
    roll="roll rolls reel rolle rouleau rollo",
    ream="ream reams ries ramette resma",
    bag="bag bags sack sac saco",
    drum="drum drums barrel fass",
    bottle="bottle bottles flasche bouteille botella",
    lot="lot lots batch",
    load="load loads truckload truckloads",
    g="g gram grams gramm",
    kg="kg kgs kilo kilos kilogram kilograms kilogramm кг",
    tonne="t tonne tonnes tonnen mt tonelada",
    ton="ton tons",
    lb="lb lbs pound pounds",
    cwt="cwt",
    oz="oz ounce ounces",
    ml="ml",
    litre="l ltr litre litres liter liters litro litros",
    gallon="gal gallon gallons",
    m="m metre metres meter meters mètre metro metros lfm",
    km="km",
    mile="mile miles mi",
    foot="ft foot feet",
    m2="m2 sqm qm",
    m3="m3 cbm",
    kwh="kwh",
    mwh="mwh",
)
"""`unit` is the item's, whichever that is."""
FILLERS = _words(
    "in of the a en de di el la le в your our private optional required number qty quantity "
    "( ) [ ] { } , . : ; - – — _ ' ’ \" * = |"
)
TAXES = _words("vat tax taxes gst hst mwst ust mehrwertsteuer tva iva btw moms ндс")
WITHOUT = _words("excl ex exc excluding excluded exclusive without before plus + zzgl exkl ohne "
                 "hors sin senza esclusa sem без")  # fmt: skip
NET = _words("net nett netto neto ht")
DISCOUNTS = _words(
    "discount discounts disc rebate rabatt nachlass remise rabais descuento dto sconto desconto "
    "korting rabat скидка 折扣"
)
DOTTED_MARKS = _words("rs re fr sfr kr dkr nkr skr rp tk bs gs nu ksh sh dh руб грн")
"""Currencies that are written with a full stop, so that `Rs.50` is not half a rupee."""
FORMAT_DOLLARS = _meanings(
    CAD="1009 c0c en-ca fr-ca",
    AUD="c09 en-au",
    NZD="1409 en-nz",
    SGD="4809 1004 en-sg",
    HKD="3c09 c04 en-hk",
    MXN="80a es-mx",
    ARS="2c0a es-ar",
    CLP="340a es-cl",
    COP="240a es-co",
)
"""Whose dollar sign a number format shows, by the locale that it names, as in `[$$-1009]`."""
INFORMAL_MARKS = {
    "rs": ("INR", "LKR", "NPR", "PKR"),
    "rmb": ("CNY",),
    "元": ("CNY", "TWD"),
    "円": ("JPY",),
    "원": ("KRW",),
    "руб": ("RUB",),
    "грн": ("UAH",),
    "tl": ("TRY",),
    "lei": ("RON",),
    "fr": ("CHF",),
    "sfr": ("CHF",),
    "£": ("EGP",),
}
"""Habits that Babel's data on currencies lacks."""

# Rows, and text around the table

NO_BID = _names(
    "no bid, nobid, not bid, not bidding, nb, no quote, not quoted, nq, no offer, not offered, "
    "no price, na, not applicable, not available, unavailable, none, nil, no, x, declined, "
    "decline, regret, cannot supply, unable to quote, kein angebot, ka, entfällt, nicht lieferbar, "
    "nicht angeboten, pas d'offre, sans offre, non coté, non disponible, néant, nc, nd, "
    "sin oferta, no cotiza, no disponible, no aplica, nessuna offerta, non quotato, sem oferta, "
    "geen bod, geen aanbod, nvt, brak, нет, 不报价, 辞退"
)
"""So is a cell of dashes alone."""
WITHDRAWALS = _words(
    "withdrawn withdraw cancelled canceled void discontinued substitute alternative zurückgezogen "
    "storniert retiré annulé retirado anulado ritirato"
)
"""In a note, these say that a price may not stand for the item."""
TOTALS = _words(
    "total totals subtotal subtotals grandtotal sum sums summe gesamt gesamtsumme zwischensumme "
    "insgesamt totaux somme totale subtotale suma soma totaal subtotaal summa totalt razem celkem "
    "итого всего toplam 合计 总计 小计 合計 小計 합계"
)
TOTAL_PREFIXES = _words("sub grand sous général general overall")
EVERYTHING = _words("all overall combined alle tous toutes todos tutti")
"""A row whose name begins so is a total, if it adds up."""
PLACEHOLDERS = _names("tbc, tbd, tba, to be confirmed, to be decided, unknown")
NOTE_STARTS = _words(
    "note notes nb ps remark remarks comment todo source hinweis anmerkung bemerkung remarque nota "
    "opmerking uwaga примечание 注 备注"
)
SUBJECTS = _meanings(
    money="price prices pricing priced rates amounts currency ccy preis preise währung prix devise "
    "precio precios moneda prezzo prezzi valuta preço preços prijs prijzen ceny цены",
    quantity="capacity capacities volume volumes quantities kapazität kapazitäten menge mengen "
    "capacité capacités quantités capacidad cantidades",
)
"""What a sentence above or below the table is about."""
SENTENCE_WORDS = NOTE_STARTS | _words(
    "all are is and quoted given stated shown expressed please that alle sind tous les sont todos "
    "los son tutti i sono quotation quote offer angebot offre oferta ! ?"
)
SURCHARGES = _words("surcharge surcharges zuschlag aufschlag supplément recargo")
CHARGES = _words("freight shipping carriage packaging tooling duty fracht versand transport")
"""These bear on a price where they are said to be extra."""
SCALES = _words(
    "thousands millions hundreds 000 lakh lakhs crore crores cent cents pence teur milliers "
    "centimes céntimos migliaia"
)
SCALE_LEADS = _words("in en ( ' $ € £")
"""A scale counts after one of these, or where prices or quantities are spoken of."""
ADJUSTMENTS = WITHOUT | _words("less minus off extra add abzüglich abzgl moins menos meno")
"""These bear on a price where they stand with a percentage."""
WORDLIKE_CODES = _words("all amd bam bob cop cup gel mad mop pen php rub sos top try")


def tables() -> dict[str, Any]:
    """All of the above, as JSON can hold it, under names in lower case."""

    def plain(value: object) -> object:
        if isinstance(value, dict):
            return {key: plain(one) for key, one in value.items()}
        return sorted(value) if isinstance(value, frozenset | tuple) else value

    return {name.lower(): plain(value) for name, value in globals().items() if name.isupper()}
