"""Full-text and hybrid search, through boto3 and LangChain."""

import time

import pytest
from langchain_aws.vectorstores import AmazonS3Vectors

from test_frameworks import CHUNKS, TOPICS, LangChainWordCounts

SAMPLES = {
    "en": ("The runners were running", "runs"),
    "fr": ("Les chevaux de l'école", "cheval"),
    "es": ("Las canciones rápidas", "canción"),
    "pt": ("As casas bonitas", "casa"),
    "it": ("Le ragazze bellissime", "ragazza"),
    "de": ("Die alten Häuser", "Haus"),
    "nl": ("De nieuwe fietsen", "fiets"),
    "zh": ("向量資料庫與搜索引擎", "資料庫"),
    "ja": ("寿司を食べました", "食べる"),
    "ko": ("서울에서 사과를 샀습니다", "사과"),
}


def point(key, x, **metadata):
    return {"key": key, "data": {"float32": [x, 0]}, "metadata": metadata}


def test_every_language_finds_its_words(s3, bucket):
    where = {"vectorBucketName": bucket, "indexName": "languages"}
    keys = [{"metadataKey": code, "language": code} for code in SAMPLES]
    shape = {"dataType": "float32", "dimension": 2, "distanceMetric": "euclidean"}
    s3.create_index(**where, **shape, metadataConfiguration={"textSearchConfigurations": keys})
    s3.put_vectors(**where, vectors=[point("all", 1, **{code: text for code, (text, _) in SAMPLES.items()})])

    texts = [{"metadataKey": code, "text": word} for code, (_, word) in SAMPLES.items()]
    [hit] = s3.query_vectors(**where, topK=5, queryTexts=texts, returnScores=True)["vectors"]
    assert [each["metadataKey"] for each in hit["scores"]["bm25Scores"]] == list(SAMPLES)


def test_a_key_is_added_built_searched_and_deleted(s3, index):
    s3.put_vectors(**index, vectors=[point("near", 1, body="granite"), point("far", 3, body="part XJ900")])
    body = {"textSearchConfigurations": [{"metadataKey": "body"}]}
    s3.update_metadata_configuration(**index, add=body)
    deadline = time.monotonic() + 120
    active = {"textSearchConfigurations": [{"metadataKey": "body", "status": "ACTIVE"}]}
    while s3.get_index(**index)["index"]["metadataConfiguration"] != active:
        assert time.monotonic() < deadline
        time.sleep(0.05)

    query = {**index, "topK": 2, "queryTexts": [{"metadataKey": "body", "text": "xj900"}], "returnScores": True}
    far, near = s3.query_vectors(**query, queryVector={"float32": [0, 0]})["vectors"]
    assert (far["key"], far["scores"]["fused"]) == ("far", pytest.approx(1 / 60 + 1 / 61))
    assert near == {"key": "near", "scores": {"fused": pytest.approx(1 / 60), "vectorDistance": 1}}

    s3.update_metadata_configuration(**index, delete=body)
    with pytest.raises(s3.exceptions.ValidationException, match="not configured"):
        s3.query_vectors(**query)


def test_langchain(s3, bucket):
    store = AmazonS3Vectors(
        vector_bucket_name=bucket,
        index_name="chunks",
        embedding=LangChainWordCounts(),
        text_search_configurations=[{"metadataKey": "_page_content", "language": "en"}],
        client=s3,
    )
    store.add_texts(CHUNKS.values(), [{"topic": topic} for topic in TOPICS.values()], ids=list(CHUNKS))

    [found] = store.full_text_search("swelling")
    assert (found.id, found.page_content) == ("storm", CHUNKS["storm"])
    hits = store.hybrid_search("barley, and it took half", filter={"topic": "weather"})
    assert [each.id for each in hits] == ["flood", "storm"]
