<!DOCTYPE bank SYSTEM "bank.dtd">
<bank>
  <account id="a1" balance="100"><history/></account>
  <account id="a7" balance="710"><history/></account>
</bank>
