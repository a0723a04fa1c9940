library(version: "2.7.0", needs: [:jason])

behaviour(ExAws.Request.HttpClient, "request/5")
stub(ExAws.Config, "new/2")
stub(ExAws.Request, "request/6")

defprotocol ExAws.Operation do
  def perform(operation, config)
end
