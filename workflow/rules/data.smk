use rule any_step as democracy_data with:
    input:
        unpack(lambda wildcards: acquisition("democracy").inputs),
    output:
        table=result("<name>.parquet"),
        source=result("<name>.json"),
    pathvars:
        name="data/democracy",
    priority: 2
    retries: 0  # the downloader has its own back-off, which a cluster profile's retries would multiply
    params:
        settings=lambda wildcards: acquisition("democracy").settings,


use rule democracy_data as prices_data with:
    input:
        unpack(lambda wildcards: acquisition("prices").inputs),
    pathvars:
        name="data/prices",
    params:
        settings=lambda wildcards: acquisition("prices").settings,


use rule democracy_data as star_data with:
    input:
        unpack(lambda wildcards: acquisition("star").inputs),
    pathvars:
        name="data/star",
    params:
        settings=lambda wildcards: acquisition("star").settings,
