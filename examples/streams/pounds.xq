(: What each vendor asks for a hand compass, in pounds. :)
for $item in stream("prices")//vendor/items/item,
    $rate in stream("rates")//rates/currency
where $item/model = "Hand Compass"
  and $rate/code = "GBP"
  and $rate/../../code = $item/price/@currency
return <price vendor="{$item/../../name}">{round($item/price * $rate/buying, 2)}</price>
