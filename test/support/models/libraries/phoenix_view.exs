library(version: "2.0.4", needs: [:phoenix_template])

stub(Phoenix.View, """
render/3 render_existing/2,3 render_layout/4 render_one/3,4 render_many/3,4 render_to_iodata/3
render_to_string/3 __not_found__!/3
""")
