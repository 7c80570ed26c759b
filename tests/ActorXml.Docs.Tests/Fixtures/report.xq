for $account in //account order by $account/@balance return string($account/@id)
