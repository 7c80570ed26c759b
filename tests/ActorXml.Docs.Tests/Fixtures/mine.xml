<!DOCTYPE bank SYSTEM "bank.dtd">
<bank>
  <account id="a1" balance="90"><history/></account>
  <account id="a7" balance="700"><history/></account>
</bank>
