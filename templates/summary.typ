// The country on two pages. To set it again: typst compile summary.typ
#import "layout.typ": *
#show: report

#one-page(masthead + blocks(data.front), [])
#pagebreak()
#one-page(blocks(data.body), signature)
