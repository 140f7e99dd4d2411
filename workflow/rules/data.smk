TICKERS = source("resources/tickers.csv")
COUNTRIES = source("resources/network_eb/countries.csv")


use rule any_step as democracy_data with:
    input:
        unpack(lambda wildcards: acquisition("democracy")[0]),
        countries=COUNTRIES,
    output:
        table=result("data/democracy.parquet"),
        source=result("data/democracy.json"),
    pathvars:
        name="data/democracy",
    priority: 2
    # The downloader has its own back-off; a cluster profile's retries would multiply it.
    retries: 0
    params:
        settings=lambda wildcards: acquisition("democracy")[1],


use rule any_step as prices_data with:
    input:
        unpack(lambda wildcards: acquisition("prices")[0]),
        tickers=TICKERS,
    output:
        table=result("data/prices.parquet"),
        source=result("data/prices.json"),
    pathvars:
        name="data/prices",
    priority: 2
    retries: 0
    params:
        settings=lambda wildcards: acquisition("prices")[1],
