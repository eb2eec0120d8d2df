-- Lists the lines of UBL and CII (Factur-X, ZUGFeRD) invoices and credit notes.

local COLUMNS = {"invoice:text", "kind:text", "issued:text", "supplier:text", "customer:text", "currency:text",
                 "line:text", "item:text", "quantity:real", "unit:text", "price:real", "amount:real"}

-- Each syntax says where its invoices are, then where each column is: first those
-- of the invoice, and then those of a line.
local UBL = {
  invoices = "//Invoice[InvoiceLine] | //CreditNote[CreditNoteLine]",
  heading = {
    "ID",
    "if (self::CreditNote or InvoiceTypeCode = '381') then 'credit note' else 'invoice'",
    "IssueDate",
    "AccountingSupplierParty/Party/(PartyName/Name | PartyLegalEntity/RegistrationName)",
    "AccountingCustomerParty/Party/(PartyName/Name | PartyLegalEntity/RegistrationName)",
    "DocumentCurrencyCode, */LineExtensionAmount/@currencyID",
  },
  lines = "InvoiceLine | CreditNoteLine",
  line = {
    "ID",
    "Item/Name, Item/Description",
    "InvoicedQuantity | CreditedQuantity",
    "(InvoicedQuantity | CreditedQuantity)/@unitCode",
    "Price/PriceAmount",
    "LineExtensionAmount",
  },
}

local CII = {
  invoices = "//CrossIndustryInvoice",
  heading = {
    "ExchangedDocument/ID",
    "if (ExchangedDocument/TypeCode = '381') then 'credit note' else 'invoice'",
    [[ExchangedDocument/IssueDateTime/DateTimeString/replace(normalize-space(), '^(\d{4})(\d\d)(\d\d)$', '$1-$2-$3')]],
    "*/ApplicableHeaderTradeAgreement/SellerTradeParty/Name",
    "*/ApplicableHeaderTradeAgreement/BuyerTradeParty/Name",
    "*/ApplicableHeaderTradeSettlement/InvoiceCurrencyCode",
  },
  lines = "*/IncludedSupplyChainTradeLineItem",
  line = {
    "AssociatedDocumentLineDocument/LineID",
    "SpecifiedTradeProduct/Name",
    "SpecifiedLineTradeDelivery/BilledQuantity",
    "SpecifiedLineTradeDelivery/BilledQuantity/@unitCode",
    "SpecifiedLineTradeAgreement/NetPriceProductTradePrice/ChargeAmount",
    "SpecifiedLineTradeSettlement/SpecifiedTradeSettlementLineMonetarySummation/LineTotalAmount",
  },
}

local function fill(row, from, node, places)
  for i, place in ipairs(places) do
    local value = node:value(place)
    row[from + i] = value and value:match("^%s*(.-)%s*$")
  end
end

xmledge.view("invoice-lines", {
  columns = COLUMNS,
  rows = function(doc, emit)
    for _, syntax in ipairs({UBL, CII}) do
      for _, invoice in ipairs(doc:query(syntax.invoices)) do
        local row = {}
        fill(row, 0, invoice, syntax.heading)
        for _, line in ipairs(invoice:query(syntax.lines)) do
          fill(row, #syntax.heading, line, syntax.line)
          emit(unpack(row, 1, #COLUMNS))
        end
      end
    end
  end,
})
