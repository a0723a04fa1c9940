library(version: "1.0.1", needs: [:phoenix_html, :plug])

stub(PhoenixHTMLHelpers.Tag, "csrf_token_value/1")
