<diff><replace sel="//account[1]/@balance">900</replace></diff>
